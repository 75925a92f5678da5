import { LinksealError } from '../../errors.js';
import { pause } from '../../net/retry.js';
import type { BucketPath } from '../paths.js';
import { VARIABLES, variable } from './environment.js';
import type { BucketSettings, CredentialProvider, Credentials } from './settings.js';

/** A request that is signed now must not outlive its key. */
const RENEW_WITHIN_MILLISECONDS = 5 * 60_000;
/** A provider may keep giving the same key until it expires, and is not asked for each request then. */
const SHORTEST_USE_MILLISECONDS = 5000;
const VISIBLE_ASCII = /^[!-~]+$/;

/** One bucket's access key: from the caller's function if there is one, and else from the environment. */
export class CredentialSource {
  /** Where the key comes from, for messages. */
  readonly name: string;
  private readonly provide: () => Promise<Credentials>;
  private current: Promise<Credentials> | undefined;
  private renewAt = Number.POSITIVE_INFINITY;

  constructor({ store, bucket }: BucketPath, { credentials: provider, timeout }: BucketSettings, signal: AbortSignal) {
    if (provider) {
      this.name = 'what the credentials function returns';
      this.provide = () => inTime(ask(provider, { store, bucket }), timeout, signal);
      return;
    }
    const { keys } = VARIABLES[store];
    const [id, secret, token] = keys.find(([name]) => variable(name)) ?? keys[0]!;
    const given = { accessKeyId: variable(id), secretAccessKey: variable(secret), sessionToken: variable(token) };
    if (!isUsable(given)) throw new LinksealError('no-key', `${store}:// needs an access key; set ${id} and ${secret}`);
    this.name = given.sessionToken ? `${id}, ${secret} and ${token}` : `${id} and ${secret}`;
    this.provide = async () => given;
  }

  get(): Promise<Credentials> {
    if (!this.current || Date.now() >= this.renewAt) {
      this.renewAt = Number.POSITIVE_INFINITY;
      this.current = this.provide().then((credentials) => {
        const expiry = Number(credentials.expiration) || Number.POSITIVE_INFINITY;
        this.renewAt = Math.max(expiry - RENEW_WITHIN_MILLISECONDS, Date.now() + SHORTEST_USE_MILLISECONDS);
        return credentials;
      });
    }
    return this.current;
  }

  /** The store says that `expired` is so. Resolves to whether there is another key now. */
  async replace(expired: Credentials): Promise<boolean> {
    const latest = this.current;
    if ((await latest) === expired && this.current === latest) this.current = undefined;
    const { secretAccessKey, sessionToken } = await this.get();
    return secretAccessKey !== expired.secretAccessKey || sessionToken !== expired.sessionToken;
  }
}

async function inTime(asked: Promise<Credentials>, seconds: number, signal: AbortSignal): Promise<Credentials> {
  const answered = new AbortController();
  const tooLate = pause(seconds * 1000, AbortSignal.any([signal, answered.signal])).then(() => {
    throw new LinksealError('no-key', `the credentials function gave nothing within ${seconds} seconds; see --timeout`);
  });
  try {
    return await Promise.race([asked, tooLate]);
  } finally {
    answered.abort();
  }
}

async function ask(provider: CredentialProvider, place: Parameters<CredentialProvider>[0]): Promise<Credentials> {
  let given: Credentials;
  try {
    given = await provider(place);
  } catch (error) {
    // Its own message is left out, as that could hold a secret.
    const refusal = new LinksealError('no-key', "the credentials function failed; see this error's cause");
    throw Object.assign(refusal, { cause: error });
  }
  if (isUsable(given)) return given;
  throw new LinksealError('no-key', 'the credentials function must return accessKeyId and secretAccessKey, as text');
}

function isUsable(given: { [Part in keyof Credentials]?: unknown } | undefined): given is Credentials {
  const { accessKeyId, secretAccessKey, sessionToken } = given ?? {};
  const isHeaderText = (part: unknown): boolean => typeof part === 'string' && VISIBLE_ASCII.test(part);
  const hasSecret = typeof secretAccessKey === 'string' && secretAccessKey !== '';
  return isHeaderText(accessKeyId) && hasSecret && (!sessionToken || isHeaderText(sessionToken));
}
