import { NameRole } from '../../kernel/json-layout.js';
import { textAt } from '../../kernel/memory.js';
import { comparable, isLinkHeading } from '../csv/headings.js';
import type { LifetimeKind } from '../lifetime-names.js';
import type { ScanContext } from '../scanner.js';
import { looseTextOf } from './escapes.js';

const MOST_REMEMBERED = 4096;
const LONGEST_NAME = 1000;
/** Only an HLS or DASH steering manifest has these. */
const STEERING = /^(RELOAD-URI|(PATHWAY|SERVICE-LOCATION)-(PRIORITY|CLONES))$/;

/** What a member's name says of its value. */
export class Name {
  /** For a name that is not read as a lifetime: whether it looks like one, once a value has told. */
  resembles: LifetimeKind | 'nothing' | undefined = undefined;

  /** `roles` are NameRoles. */
  constructor(
    readonly text: string,
    readonly roles: number,
  ) {}
}

/** The names of one document. */
export class Names {
  /** Stands for the name of a value that has none, or too long a one. */
  readonly none: Name = new Name('', 0);
  /** The document is an HLS asset list or a steering manifest. */
  isForPlayers = false;
  /** The option for each name that was asked for and has not been met, by the name as it is compared. */
  readonly missing = new Map<string, readonly [option: string, name: string]>();
  private readonly known = new Map<string, Name>();
  private readonly columns: ReadonlySet<string>;
  private readonly lifetimes: ReadonlyMap<string, NameRole>;

  constructor(private readonly context: ScanContext) {
    const { columns, ttlColumn, expiresColumn } = context.catalog;
    this.columns = new Set(columns.map(comparable));
    this.lifetimes = new Map([
      [comparable(ttlColumn ?? 'ttl'), NameRole.ttl],
      [comparable(expiresColumn ?? 'expires'), NameRole.expires],
    ]);
    const asked = { '--column': columns, '--ttl-column': [ttlColumn], '--expires-column': [expiresColumn] };
    for (const [option, names] of Object.entries(asked)) {
      for (const name of names) if (name !== undefined) this.missing.set(comparable(name), [option, name]);
    }
  }

  /** The name with the text [from, to). */
  read(from: number, to: number): Name {
    if (to - from > LONGEST_NAME) return this.none;
    const written = textAt(from, to);
    return this.known.get(written) ?? this.learn(written, from, to);
  }

  private learn(written: string, from: number, to: number): Name {
    // An object that is keyed by id has no end of names.
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    const text = looseTextOf(from, to, this.context.charset);
    const plain = comparable(text);
    const marksSteering = STEERING.test(text);
    this.isForPlayers ||= marksSteering || text === 'ASSETS';
    // `--column` is meant for the catalogs of a run, and must not hide the links that a player needs.
    const isStandard = this.isForPlayers && (text === 'URI' || text === 'RELOAD-URI');
    const isNamedForLinks = this.columns.size > 0 ? this.columns.has(plain) : isLinkHeading(text);
    const lifetime = this.lifetimes.get(plain);
    // Where a lifetime is not read it is still no link, or verifying would find links that signing has not.
    const lifetimeRole = lifetime && (this.context.readsLifetimes ? lifetime : NameRole.noLinks);
    const role = lifetimeRole ?? (isStandard || isNamedForLinks ? NameRole.links : 0);
    const name = new Name(text, role | (marksSteering ? NameRole.steering : 0));
    this.missing.delete(plain);
    this.known.set(written, name);
    return name;
  }
}
