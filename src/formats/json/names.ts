import { QUOTE } from '../../kernel/ascii.js';
import { bytes, textAt, viewOf } from '../../kernel/memory.js';
import { comparable, isLinkHeading } from '../csv/headings.js';
import type { LifetimeKind } from '../lifetime-names.js';
import type { ScanContext } from '../scanner.js';
import { looseTextOf } from './syntax.js';

const MOST_REMEMBERED = 4096;
const LONGEST_NAME = 1000;
/** Only an HLS or DASH steering manifest has these. */
const STEERING = /^(RELOAD-URI|(PATHWAY|SERVICE-LOCATION)-(PRIORITY|CLONES))$/;

/** What a member's name says of its value. */
export class Name {
  holdsLinks = false;
  lifetime: LifetimeKind | undefined = undefined;
  marksSteering = false;
  /** For a name that is not read as a lifetime: whether it looks like one, once a value has told. */
  resembles: LifetimeKind | 'nothing' | undefined = undefined;
  /** The names that came after this one most recently. */
  next: Name | undefined = undefined;
  otherNext: Name | undefined = undefined;

  /** `written` ends in the closing quote. */
  constructor(
    readonly text: string,
    readonly written: Uint8Array,
  ) {}

  standsAt(from: number, to: number): boolean {
    const { written } = this;
    if (from + written.length > to) return false;
    for (let index = 0; index < written.length; index++) if (bytes[from + index] !== written[index]) return false;
    return true;
  }
}

/** The names of one document. Records repeat theirs in order, so most are recognised without making a string. */
export class Names {
  /** Stands for the name of a value that has none, or too long a one. */
  readonly none: Name = new Name('', Uint8Array.of(QUOTE));
  /** The document is an HLS asset list or a steering manifest. */
  isForPlayers = false;
  /** The option for each name that was asked for and has not been met, by the name as it is compared. */
  readonly missing = new Map<string, readonly [option: string, name: string]>();
  private readonly known = new Map<string, Name>();
  private readonly columns: ReadonlySet<string>;
  private readonly lifetimes: ReadonlyMap<string, LifetimeKind>;
  private last = this.none;

  constructor(private readonly context: ScanContext) {
    const { columns, ttlColumn, expiresColumn } = context.catalog;
    this.columns = new Set(columns.map(comparable));
    this.lifetimes = new Map([
      [comparable(ttlColumn ?? 'ttl'), 'ttl'],
      [comparable(expiresColumn ?? 'expires'), 'expires'],
    ]);
    const asked = { '--column': columns, '--ttl-column': [ttlColumn], '--expires-column': [expiresColumn] };
    for (const [option, names] of Object.entries(asked)) {
      for (const name of names) if (name !== undefined) this.missing.set(comparable(name), [option, name]);
    }
  }

  /** The name whose text starts at `from`, if it is one that has followed the last name before. */
  expectedAt(from: number, to: number): Name | undefined {
    const { next, otherNext } = this.last;
    const name = next?.standsAt(from, to) ? next : otherNext?.standsAt(from, to) ? otherNext : undefined;
    if (name) this.last = name;
    return name;
  }

  /** The name with the text [from, to). */
  read(from: number, to: number): Name {
    if (to - from > LONGEST_NAME) return this.none;
    const written = textAt(from, to);
    const name = this.known.get(written) ?? this.learn(written, from, to);
    this.last.otherNext = this.last.next;
    this.last.next = name;
    this.last = name;
    return name;
  }

  private learn(written: string, from: number, to: number): Name {
    if (this.known.size === MOST_REMEMBERED) this.forget();
    const text = looseTextOf(from, to, this.context.charset);
    const plain = comparable(text);
    const name = new Name(text, Buffer.from(viewOf(from, to + 1)));
    name.marksSteering = STEERING.test(text);
    this.isForPlayers ||= name.marksSteering || text === 'ASSETS';
    // `--column` is meant for the catalogs of a run, and must not hide the links that a player needs.
    const isStandard = this.isForPlayers && (text === 'URI' || text === 'RELOAD-URI');
    name.holdsLinks = isStandard || (this.columns.size > 0 ? this.columns.has(plain) : isLinkHeading(text));
    name.lifetime = this.context.purpose === 'sign' ? this.lifetimes.get(plain) : undefined;
    this.missing.delete(plain);
    this.known.set(written, name);
    return name;
  }

  /** An object that is keyed by id has no end of names. */
  private forget(): void {
    for (const name of [this.none, this.last, ...this.known.values()]) name.next = name.otherNext = undefined;
    this.known.clear();
  }
}
