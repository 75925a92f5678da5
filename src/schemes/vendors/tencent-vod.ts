// Tencent Cloud VOD's key hotlink protection. The file's name is not hashed, so every token is for a folder.

import { hash } from 'node:crypto';
import { type Definition, KEY_MASK, type KeyForm } from '../scheme.js';
import { isSameSignature, parseKeys, TEXT_KEY } from '../toolkit/keys.js';
import { computedForm } from '../toolkit/procedure.js';

const VOD_KEY: KeyForm<string> = {
  ...TEXT_KEY,
  words: '8 to 20 letters and digits',
  parse: (text) => (/^[a-z\d]{8,20}$/i.test(text) ? text : undefined),
};
/** In the order in which they are hashed. */
const HASHED = ['t', 'exper', 'rlimit', 'us', 'whref', 'bkref', 'whreg', 'bkreg'];
const PARAMETERS = ['sign', ...HASHED];
const ORDER = /^t( exper)?( rlimit)?( us)? sign$/;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

export const TENCENT_VOD: Definition = {
  choices: ['scope', 'preview', 'rand'],
  timeIsExpiry: true,
  keyForm: VOD_KEY,
  folderTokens: 'own folder only',
  describe({ keys, preview, rand }) {
    const options = `${preview === undefined ? '' : `&exper=${preview}`}${rand === undefined ? '' : `&us=${rand}`}`;
    const form = computedForm({
      keys: parseKeys(VOD_KEY, keys),
      shape: 't=TIME&sign=HASH',
      parameters: PARAMETERS,
      write({ path }, { expiry }, key) {
        const time = expiry.toString(16);
        return {
          text: `t=${time}${options}&sign=${hash('md5', key + folderOf(path) + time + (preview ?? '') + (rand ?? ''))}`,
        };
      },
      isToken: (values) => values.has('sign') && values.has('t'),
      read({ values, rest }) {
        const [time, mac, folder] = [values.get('t')!, values.get('sign')!, folderOf(rest.path)];
        const order = [...values.keys()].filter((name) => !/^(wh|bk)re/.test(name)).join(' ');
        if (!/^[\da-f]{1,9}$/i.test(time) || !/^[\da-f]{32}$/i.test(mac) || !ORDER.test(order)) return undefined;
        const message = folder + HASHED.map((name) => values.get(name) ?? '').join('');
        return {
          expiry: Number.parseInt(time, 16),
          folder,
          identity: `${mac} ${message}`,
          matches: (key) => isSameSignature(hash('md5', key + message), mac),
          details: () => ({
            fields: {
              time,
              preview: values.get('exper'),
              rlimit: values.get('rlimit'),
              rand: values.get('us'),
              hash: mac,
            },
            hashed: KEY_MASK + message,
            opens: `${folder}*, but no deeper folder`,
          }),
        };
      },
    });
    return { form };
  },
};
