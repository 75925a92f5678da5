import { errorFrom, LinksealError, type Problem, problemFrom } from '../errors.js';
import { BUCKET_OPTIONS, readBucketSettings } from '../options/buckets.js';
import { keyWarning } from '../options/keys.js';
import { CALL_OPTIONS, overriding, readSettings, requireFutureExpiry, ttlValue } from '../options/settings.js';
import { requireAbleToSign } from '../options/signing.js';
import { readSites, SITE_OPTIONS } from '../options/sites.js';
import type { BucketOptions, CallOptions, SignerOptions } from '../options/types.js';
import { refuseUnknown } from '../options/values.js';
import { sitesForViewer, VIEWER_OPTIONS } from '../options/viewer.js';
import { inLibraryTerms } from '../options/wording.js';
import type { Command, Settings, Site } from '../pipeline/job.js';
import { fitToShow, type Summary, summarise } from '../pipeline/summary.js';
import { addWarning, emptyTally, type Tally } from '../pipeline/tally.js';
import { currentTime } from '../time/instant.js';
import type { Warning } from '../warnings.js';
import { checkObjectOptions } from './objects.js';

export interface Caller {
  /** Messages name the command's flags, and not the library's options. */
  readonly isCommand?: boolean;
  readonly keyNeeded?: 'always' | 'for path tokens' | undefined;
}

/** A signer's keys and defaults. Every summary and error that it gives out passes through here. */
export class Context {
  readonly sites: readonly Site[] = [];
  readonly defaults: CallOptions & BucketOptions;
  private readonly usual: Settings;

  constructor(
    options: SignerOptions,
    private readonly caller: Caller = {},
  ) {
    refuseUnknown(options, [...SITE_OPTIONS, ...CALL_OPTIONS, ...BUCKET_OPTIONS]);
    this.sites = this.guard(() => readSites(options, caller.keyNeeded));
    this.defaults = Object.fromEntries(Object.entries(options).filter(([name]) => !SITE_OPTIONS.includes(name)));
    this.usual = this.guard(() => readSettings(this.sites, this.defaults));
    this.guard(() => readBucketSettings(this.defaults));
  }

  /** `ownOptions` are those that the call reads itself. */
  settingsFor(command: Command, options: CallOptions, ownOptions: readonly string[] = []): Settings {
    const settings = setsOnlyTtlAndViewer(options)
      ? this.withTtlAndViewer(options)
      : this.withOptions(options, ownOptions);
    if (command === 'sign') {
      requireFutureExpiry(settings);
      requireAbleToSign(settings);
    }
    // What is signed is verified for now, whatever a monitor asks of it.
    return command === 'verify' || settings.validFor === 0 ? settings : { ...settings, validFor: 0 };
  }

  /** A request handler makes a call for each link, so the signer's other options are not read again. */
  private withTtlAndViewer(options: CallOptions): Settings {
    const { usual, defaults } = this;
    const now = defaults.now === undefined ? currentTime() : usual.now;
    const isForViewer = (options.uid ?? options.rand ?? options.ip) !== undefined;
    const sites = isForViewer ? sitesForViewer(usual.sites, options) : usual.sites;
    if (options.ttl === undefined) return { ...usual, sites, now };
    return {
      ...usual,
      sites,
      now,
      lifetime: { ...usual.lifetime, ttl: ttlValue('ttl', options.ttl, now), expires: undefined },
    };
  }

  private withOptions(options: CallOptions, ownOptions: readonly string[]): Settings {
    refuseUnknown(options, [...CALL_OPTIONS, ...VIEWER_OPTIONS, ...ownOptions]);
    checkObjectOptions(options, ownOptions);
    return readSettings(sitesForViewer(this.sites, options), overriding(this.defaults, options));
  }

  /** A run's counts before it starts: nothing but what is odd about its keys. */
  openTally({ strict }: Settings): Tally {
    const tally = emptyTally(strict);
    const messages = new Set(this.sites.flatMap(({ scheme }) => keyWarning(scheme) ?? []));
    for (const message of messages) addWarning(tally, {}, 'odd-key', message);
    return tally;
  }

  summarise(tally: Tally, command: Command): Summary {
    const keyCount = Math.max(...this.sites.map(({ scheme }) => scheme.keys.length));
    return summarise(tally, command, keyCount, (finding) => this.shown(finding));
  }

  /** The finding without keys, and in the caller's terms. */
  shown<Finding extends Problem | Warning>(finding: Finding): Finding {
    const safe = fitToShow(finding, this.sites);
    return this.caller.isCommand ? safe : { ...safe, message: inLibraryTerms(safe.message) };
  }

  /** Runs `work`, and keeps the keys out of any error that it throws. */
  guard<Result>(work: () => Result): Result {
    try {
      const result = work();
      return result instanceof Promise ? (result.catch((error) => this.rethrow(error)) as Result) : result;
    } catch (error) {
      return this.rethrow(error);
    }
  }

  private rethrow(error: unknown): never {
    if (!(error instanceof LinksealError)) throw error;
    const shown = errorFrom(this.shown(problemFrom(error)));
    throw 'cause' in error ? Object.assign(shown, { cause: error.cause }) : shown;
  }
}

function setsOnlyTtlAndViewer(options: CallOptions): boolean {
  for (const name in options) if (name !== 'ttl' && !(VIEWER_OPTIONS as readonly string[]).includes(name)) return false;
  return typeof options === 'object' && options !== null;
}
