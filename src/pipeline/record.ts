import type { ErrorCode } from '../errors.js';
import { textAt } from '../kernel/memory.js';
import { type KindName, kindName } from '../links/kind.js';
import type { Link } from '../links/link.js';
import { withoutCredentials } from '../links/reference.js';
import type { Scheme } from '../schemes/scheme.js';
import type { Command } from './job.js';
import { isLookalike } from './steps.js';

/** One link in plain strings, for the few runs that look at each: a report, a sample, a live playlist. */
export interface LinkRecord {
  readonly line: number;
  readonly kind: KindName;
  /** Without its token. */
  readonly url: string;
  readonly expiry: number | undefined;
  readonly result: 'signed' | 'verified' | 'stripped' | 'skipped' | ErrorCode;
  /** Of a link that `verify` passed: `Link.keptToken`, its key there, and the URL that a player would request. */
  readonly proven?: {
    readonly token: string;
    readonly key: string;
    readonly request: string;
    readonly hasHost: boolean;
  };
}

const DONE = { sign: 'signed', verify: 'verified', strip: 'stripped' } as const;

export function recordOf(link: Link, scheme: Scheme | undefined, command: Command): LinkRecord {
  const { line, kind } = link.span;
  if (!scheme) {
    const url = withoutSecrets(asUtf8(textAt(link.start, Math.min(link.end, link.start + 2048))));
    return { line, kind: kindName(kind, url), url, expiry: undefined, result: link.problem?.code ?? 'skipped' };
  }
  const { origin } = link.lead;
  const target = scheme.bareTarget(link);
  const shown = command !== 'sign' && isLookalike(scheme, link) ? target.replace(/^(\/[^/]*){2}/, '') : target;
  const record: LinkRecord = {
    line,
    kind: kindName(kind, link.path()),
    url: withoutCredentials(origin) + asUtf8(shown),
    expiry: link.expiry || undefined,
    result: link.problem?.code ?? (command === 'strip' && link.newEnd === 0 ? 'skipped' : DONE[command]),
  };
  if (record.result !== 'verified') return record;
  const token = scheme.tokenText(link);
  const request = scheme.hasPathTokens ? token + target : link.path() + textAt(link.pathEnd, link.queryEnd);
  return {
    ...record,
    proven: { token, key: origin + target, request: origin + asUtf8(request), hasHost: origin !== '' },
  };
}

function asUtf8(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString();
}

/** No scheme has read this link, so anything that could be a token or a key goes. */
function withoutSecrets(text: string): string {
  if (/^data:/i.test(text)) return 'data:';
  return withoutCredentials(text.replace(/[?#].*/s, '')).replace(/\/[\da-f]{32}(?=\/)/gi, '/…');
}
