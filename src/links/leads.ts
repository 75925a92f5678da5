import { LinksealError } from '../errors.js';
import { Constant } from '../kernel/memory.js';
import { LIMITS, limitExceeded } from '../limits.js';
import { FOREIGN, type Hosts } from './hosts.js';
import { type Lead, NO_LEAD, NO_TEXT } from './link.js';
import { isSignable, type Location, originOf, resolveReference } from './reference.js';

export interface LeadRules {
  readonly hosts: Hosts;
  /** Links are to be written as full URLs. */
  readonly absolute: boolean;
  /** The work needs each link's whole path, not only its query. */
  readonly needsPath: boolean;
  readonly allowsRtmp: boolean;
}

const MOST_CACHED = 256;
const ORIGIN = /^([a-z][a-z\d+.-]*:)?\/\/[^/]*/i;

/** The leads that have been met under one base, or under a set of alternative bases. */
export class Leads {
  /** The last one asked for. The next link most likely has it too. */
  recent: Lead = NO_LEAD;
  private readonly known = new Map<string, Lead>();

  constructor(
    private readonly bases: readonly Location[],
    private readonly rules: LeadRules,
  ) {}

  /** `bytes` has one character a byte; `decode` gives its text. */
  get(bytes: string, decode: () => string): Lead {
    let lead = this.known.get(bytes);
    if (!lead) {
      lead = this.resolve(bytes, decode());
      if (this.known.size === MOST_CACHED) this.known.clear();
      this.known.set(bytes, lead);
    }
    this.recent = lead;
    return lead;
  }

  /** The lead of a link that is only a query, and so names the document itself. */
  ofDocument(): Lead {
    return this.resolve('', '?');
  }

  private resolve(bytes: string, reference: string): Lead {
    const { hosts, absolute, needsPath, allowsRtmp } = this.rules;
    const text = bytes === '' ? NO_TEXT : new Constant(bytes);
    const targets = this.bases.map((base) => resolveReference(base, reference || './'));
    const target = targets[0]!;
    const origin = originOf(target);
    if (targets.every(({ protocol }) => !isSignable(protocol, allowsRtmp))) return { ...NO_LEAD, text };
    if (target.path === undefined && needsPath) throw noBase('the link is relative');

    const sites = targets.map(({ protocol, host }) =>
      isSignable(protocol, allowsRtmp) ? hosts.siteOf(host) : FOREIGN,
    );
    if (sites.every((site) => site === FOREIGN)) return { ...NO_LEAD, text, origin, skip: 'otherHost' };
    if (needsPath && targets.some(({ path }, index) => path !== target.path || sites[index] !== sites[0])) {
      const cause =
        'the link resolves under several BaseURLs that differ in path or CDN, and one token cannot cover them';
      throw new LinksealError('unsupported', `${cause}; keep one, or give them the same path on hosts named by --host`);
    }
    const path = target.path ?? '/';
    if (path.length > LIMITS['link length']) throw limitExceeded('link length', 'shorten the link or its base');

    const written = ORIGIN.exec(bytes);
    const needsOrigin = absolute && !written?.[1] && targets.every(({ host }) => host === target.host);
    if (needsOrigin && target.protocol === '') throw noBase('--absolute needs to know where the link leads');
    return {
      text,
      skip: undefined,
      site: sites[0]!,
      origin,
      originLength: written?.[0].length ?? 0,
      addedOrigin: needsOrigin
        ? new Constant(`${target.protocol}${written ? '' : `//${asciiAuthority(target)}`}`)
        : undefined,
      folder: new Constant(path),
      isRooted: written !== null || bytes.startsWith('/'),
    };
  }
}

function asciiAuthority({ authority, host }: Location): string {
  return /\P{ASCII}/u.test(authority) ? host : authority;
}

function noBase(cause: string): LinksealError {
  return new LinksealError('no-base', `${cause}; give the public URL of the document's folder with --base`);
}
