// nginx's secure_link module, whose operator chooses the message.

import { LinksealError } from '../../errors.js';
import type { Definition } from '../scheme.js';

export const NGINX: Definition = {
  choices: ['hashParam', 'timeParam', 'timeFormat', 'message'],
  timeIsExpiry: true,
  describe({ hashParam = 'md5', timeParam = 'expires', timeFormat = 'dec', message = '{time}{path} {key}' }) {
    const refusal = refusalOf(hashParam.toLowerCase() === timeParam.toLowerCase(), timeFormat, message);
    if (refusal) throw new LinksealError('usage', refusal);
    const parameters = [`${hashParam}={hash}`, `${timeParam}={time}`];
    const placement = { in: 'query', parameters, ignoresCase: true } as const;
    return {
      form: { scope: 'normalised path', message, algorithm: 'md5', encoding: 'base64url', placement, timeFormat },
    };
  },
};

function refusalOf(hasOneName: boolean, timeFormat: string, message: string): string | undefined {
  if (hasOneName) return '--hash-param and --time-param must differ';
  if (timeFormat !== 'dec') return 'nginx reads only decimal times; leave --time-format out';
  const variable = /\$(\w+|\{\w+\})/.exec(message)?.[0];
  const remedy = 'write {time} for $secure_link_expires and {path} for $uri, and take any other out of secure_link_md5';
  return variable && `--message holds ${variable}, which nginx fills in for each request; ${remedy}`;
}
