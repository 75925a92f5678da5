// Makes a ComputedForm of what is particular to one vendor. The steps that all vendors share are here.

import { errorFrom, LinksealError, type Problem } from '../../errors.js';
import { TokenState } from '../../kernel/layout.js';
import type { ComputedForm, Details, Grant, Request, Token, Verdict } from '../computed-form.js';
import { exceededLimit, type LifetimeLimits } from '../lifetime-limits.js';
import { NO_ORIGIN } from './conditions.js';
import { queryAsSent } from './encoding.js';
import { Memo } from './memo.js';
import { type Parameters, takeParameters } from './query.js';

/** What stands in a link where a token would. */
export interface Found extends Pick<Parameters, 'values' | 'hasRepeats'> {
  readonly token: Token | undefined;
  readonly rest: Request;
}

/** A well-formed token. */
export interface Reading<Key> {
  readonly expiry: number;
  /** As in a Verdict, if the link is in it. */
  readonly folder?: string | undefined;
  /** For a token that many links share: a text that holds all that `matches` depends on. */
  readonly identity?: string | undefined;
  /** Why no key can be tried. */
  readonly obstacle?: Problem | undefined;
  /** Its signature covers the query letter for letter. */
  readonly coversQuery?: boolean;
  matches(key: Key): boolean;
  /** Why the CDN would refuse it, although it matches the key of this index. */
  refusal?(now: number, keyIndex: number): Problem | undefined;
  details(): Details;
}

export interface Procedure<Key> extends Partial<Pick<ComputedForm, 'isSlow' | 'isRandomised' | 'needsOrigin'>> {
  readonly keys: readonly Key[];
  readonly limits?: LifetimeLimits;
  readonly shape: string;
  /** All that its token may have in a query. */
  readonly parameters: readonly string[];
  /** The tokens that it writes cover the query letter for letter. */
  readonly coversQuery?: boolean;
  normalise?(request: Request): Request;
  write(request: Request, grant: Grant, key: Key): Token;
  /** For a token that may be more than parameters after the link's own. */
  find?(request: Request): Found | undefined;
  /** Whether what was found is a token, even a broken one, and not parameters of the link's own. */
  isToken(values: Found['values']): boolean;
  /** Gives nothing for a broken token. */
  read(found: Found, request: Request): Reading<Key> | undefined;
}

const UNSAFE_QUERY: Problem = {
  code: 'unsafe',
  message: 'the query holds characters that players send in different ways; sign it again, which encodes them',
};

export function findInQuery(request: Request, names: readonly string[]): Found | undefined {
  const taken = takeParameters(request.query, names);
  if (!taken) return undefined;
  const { values, hasRepeats, text, others } = taken;
  return { values, hasRepeats, token: { text }, rest: { origin: request.origin, path: request.path, query: others } };
}

export function computedForm<Key>(procedure: Procedure<Key>): ComputedForm {
  return new VendorForm(procedure);
}

class VendorForm<Key> implements ComputedForm {
  readonly isSlow: boolean;
  readonly isRandomised: boolean;
  readonly needsOrigin: boolean;
  readonly shape: string;
  readonly parameters: readonly string[];
  private proofs: Memo<number> | undefined;
  private folderTokens: Memo<Token> | undefined;

  constructor(private readonly procedure: Procedure<Key>) {
    this.isSlow = procedure.isSlow ?? false;
    this.isRandomised = procedure.isRandomised ?? false;
    this.needsOrigin = procedure.needsOrigin ?? false;
    this.shape = procedure.shape;
    this.parameters = procedure.parameters;
  }

  normalise(request: Request): Request {
    const { procedure } = this;
    const query = request.query.length < 2 ? '' : procedure.coversQuery ? queryAsSent(request.query) : request.query;
    const plain = query === request.query ? request : { ...request, query };
    return procedure.normalise?.(plain) ?? plain;
  }

  sign(request: Request, grant: Grant): Token {
    const { procedure } = this;
    const [key] = procedure.keys;
    if (key === undefined) throw new LinksealError('no-key', 'no key was given; set LINKSEAL_KEY or give --key-file');
    if (this.needsOrigin && request.origin === '') throw errorFrom(NO_ORIGIN);
    const limit = procedure.limits && exceededLimit(procedure.limits, grant.expiry, grant.now);
    if (limit) throw new LinksealError('bad-ttl', `this scheme ${limit}; give the link a shorter life`);
    const [clash] = takeParameters(request.query, this.parameters)?.values.keys() ?? [];
    if (clash !== undefined) {
      const message = `the link has a parameter "${clash}" of its own, and the token needs that name; rename or remove it`;
      throw new LinksealError('unsupported', message);
    }
    if (!this.isSlow || grant.folder === undefined) return procedure.write(request, grant, key);
    // No slow vendor's folder token depends on the query or the clock.
    this.folderTokens ??= new Memo();
    const identity = `${grant.expiry} ${request.origin}${grant.folder}`;
    return this.folderTokens.get(identity, () => procedure.write(request, grant, key));
  }

  judge(request: Request, now: number): Verdict {
    const found = this.find(request);
    if (!found) return unread(TokenState.absent, request);
    if (!this.procedure.isToken(found.values)) return unread(TokenState.blocked, request);
    const { rest, token } = found;
    const reading = this.read(found, request);
    if (!reading) return unread(TokenState.malformed, rest);
    const { expiry } = reading;
    const obstacle = this.needsOrigin && request.origin === '' ? NO_ORIGIN : reading.obstacle;
    const key = obstacle ? -1 : this.prove(reading);
    if (key < 0)
      return { state: TokenState.wellFormed, rest, token, expiry, key, folder: undefined, problem: obstacle };
    const isUnsafe = reading.coversQuery && queryAsSent(rest.query) !== rest.query;
    const problem = isUnsafe ? UNSAFE_QUERY : reading.refusal?.(now, key);
    return {
      state: TokenState.proven,
      rest,
      token,
      expiry,
      key,
      folder: problem ? undefined : reading.folder,
      problem,
    };
  }

  inspect(request: Request): Details | undefined {
    const found = this.find(request);
    return found && this.procedure.isToken(found.values) ? this.read(found, request)?.details() : undefined;
  }

  private find(request: Request): Found | undefined {
    return this.procedure.find ? this.procedure.find(request) : findInQuery(request, this.parameters);
  }

  private read(found: Found, request: Request): Reading<Key> | undefined {
    return found.hasRepeats ? undefined : this.procedure.read(found, request);
  }

  private prove(reading: Reading<Key>): number {
    const search = (): number => this.procedure.keys.findIndex((key) => reading.matches(key));
    if (!reading.identity) return search();
    this.proofs ??= new Memo();
    return this.proofs.get(reading.identity, search);
  }
}

function unread(state: TokenState, rest: Request): Verdict {
  return { state, rest, token: undefined, expiry: Number.NaN, key: -1, folder: undefined, problem: undefined };
}
