import { keyWarning } from '../options/keys.js';
import { CALL_OPTIONS, overriding, readSettings, requireFutureExpiry } from '../options/settings.js';
import { readSites, SITE_OPTIONS } from '../options/sites.js';
import type { CallOptions, SignerOptions } from '../options/types.js';
import { refuseUnknown } from '../options/values.js';
import type { Command, Settings, Site } from '../pipeline/job.js';
import { type Summary, summarise, withoutKeysInError } from '../pipeline/summary.js';
import type { Tally } from '../pipeline/tally.js';
import { currentTime } from '../time/instant.js';
import { checkObjectOptions } from './objects.js';

/** A signer's keys and defaults, and the door through which its summaries and errors leave. */
export class Context {
  readonly sites: readonly Site[];
  readonly defaults: CallOptions;
  private readonly usual: Settings;

  constructor(options: SignerOptions, keyNeeded?: 'always' | 'for path tokens') {
    refuseUnknown(options, [...SITE_OPTIONS, ...CALL_OPTIONS]);
    this.sites = readSites(options, keyNeeded);
    this.defaults = Object.fromEntries(Object.entries(options).filter(([name]) => !SITE_OPTIONS.includes(name)));
    this.usual = this.guard(() => readSettings(this.sites, this.defaults));
  }

  /** `ownOptions` are those that the call reads itself. */
  settingsFor(command: Command, options: CallOptions, ownOptions: readonly string[] = []): Settings {
    refuseUnknown(options, ownOptions.length === 0 ? CALL_OPTIONS : [...CALL_OPTIONS, ...ownOptions]);
    checkObjectOptions(options, ownOptions);
    const settings =
      Object.keys(options).length > 0
        ? readSettings(this.sites, overriding(this.defaults, options))
        : { ...this.usual, now: this.defaults.now === undefined ? currentTime() : this.usual.now };
    if (command === 'sign') requireFutureExpiry(settings);
    return settings;
  }

  summarise(tally: Tally): Summary {
    const warnings = [...new Set(this.sites.flatMap(({ scheme }) => keyWarning(scheme) ?? []))].map(
      (message) => ({ code: 'odd-key', message }) as const,
    );
    return summarise({ ...tally, warnings: [...warnings, ...tally.warnings] }, this.sites);
  }

  /** Runs `work`, and keeps the keys out of any error that it throws. */
  guard<Result>(work: () => Result): Result {
    const rethrow = (error: unknown): never => {
      throw withoutKeysInError(error, this.sites);
    };
    try {
      const result = work();
      return result instanceof Promise ? (result.catch(rethrow) as Result) : result;
    } catch (error) {
      return rethrow(error);
    }
  }
}
