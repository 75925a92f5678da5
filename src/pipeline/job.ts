import type { FormatName } from '../formats/names.js';
import type { CatalogSettings, ScanContext, Variables } from '../formats/scanner.js';
import { Hosts } from '../links/hosts.js';
import type { LifetimeSettings } from '../links/lifetime.js';
import type { Location } from '../links/location.js';
import type { Token } from '../schemes/computed-form.js';
import { type Scheme, type SchemeSettings, schemeFor } from '../schemes/registry.js';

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
  /** The sheets of a workbook to read. None means all. */
  readonly sheets: readonly string[];
  readonly defined: Variables;
  readonly literalPaths: boolean;
  /** The seconds before its expiry from which a link is signed anew. Without it, every link is. */
  readonly renewWithin: number | undefined;
  readonly keepExpiry: boolean;
  readonly allowLapsed: boolean;
  /** The seconds for which a link must still live to pass. */
  readonly validFor: number;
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
  /** How many threads may work on one document. */
  readonly threads: number;
  /** Links get a blank in place of a token, so that an input can be compared with its target. See renewal.ts. */
  readonly comparison?: 'input' | 'target';
}

export function createJob(command: Command, settings: Settings, threads = 1): Job {
  const { sites } = settings;
  const schemes = sites.map(({ scheme }) => schemeFor(scheme));
  return { command, settings, schemes, threads, hosts: new Hosts(sites.map(({ hosts }) => hosts)) };
}

/** `verify` needs an item's own expiry only to tell whether it has lapsed. */
export function readsLifetimes({ command, settings }: Job): boolean {
  return command === 'sign' || (command === 'verify' && settings.allowLapsed);
}

/** The tokens that a playlist was last published with, by the URL that they are for. */
export type PublishedTokens = ReadonlyMap<string, { readonly token: Token; readonly expiry: number }>;

/** What is known of a document before it is read. Plain data. */
export interface DocumentInfo {
  /** What messages call it, if it has a name at all. */
  readonly file: string | undefined;
  /** Its public URL. */
  readonly location: Location;
  readonly imports: ScanContext['imports'];
  readonly published?: PublishedTokens | undefined;
}
