import type { FormatName } from '../formats/names.js';
import type { CatalogSettings, Variables } from '../formats/scanner.js';
import { Hosts } from '../links/hosts.js';
import type { LifetimeSettings } from '../links/lifetime.js';
import type { Location } from '../links/reference.js';
import { Md5Scheme } from '../schemes/md5-scheme.js';
import type { Scheme, Workload } from '../schemes/scheme.js';
import type { SchemeSettings } from '../schemes/table.js';
import type { Shelf } from './stencils.js';

export type Command = 'sign' | 'verify' | 'strip';

/** One CDN: the hosts that it serves, and how it checks links. */
export interface Site {
  readonly hosts: readonly string[];
  readonly scheme: SchemeSettings;
  /** The key file and config that it was read from. */
  readonly sourceFiles: readonly string[];
}

/** A run's checked options. Plain data, so that a worker thread can be sent a copy. */
export interface Settings {
  readonly sites: readonly Site[];
  readonly now: number;
  readonly lifetime: LifetimeSettings;
  readonly base: Location | undefined;
  readonly absolute: boolean;
  readonly format: FormatName | undefined;
  readonly encoding: string | undefined;
  readonly catalog: CatalogSettings;
  readonly defined: Variables;
  readonly literalPaths: boolean;
  readonly strict: boolean;
  readonly keepGoing: boolean;
  readonly verify: boolean;
}

/** What the documents of one run share on one thread. */
export interface Job {
  readonly command: Command;
  readonly settings: Settings;
  /** One for each site. */
  readonly schemes: readonly Scheme[];
  readonly hosts: Hosts;
  readonly shelf: Shelf;
}

const built = { batches: new WeakMap<SchemeSettings, Scheme>(), 'single URLs': new WeakMap<SchemeSettings, Scheme>() };

export function createJob(command: Command, settings: Settings, workload: Workload = 'batches'): Job {
  const schemes = settings.sites.map(({ scheme }) => {
    const made = built[workload].get(scheme) ?? new Md5Scheme(scheme, workload);
    built[workload].set(scheme, made);
    return made;
  });
  return { command, settings, schemes, hosts: new Hosts(settings.sites.map(({ hosts }) => hosts)), shelf: [] };
}
