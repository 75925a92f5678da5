import { type JsonEvent, JsonEventType, NameRole } from '../../kernel/json-layout.js';
import { dropPadding, skipPadding } from '../../text/padding.js';
import type { ScanContext } from '../scanner.js';
import { BACKSLASHES, looseTextOf } from './escapes.js';
import { type Candidate, type Lifetime, ObjectLifetimes } from './lifetimes.js';
import type { Name } from './names.js';
import type { JsonHandler } from './parser.js';
import { UnreadMembers } from './unread-members.js';

/** Longer than any time, and than a message quotes. */
export const LONGEST_LIFETIME = 1024;

/** Picks the strings that may be links, and their lifetimes, out of what the parser reads. */
export class Members implements JsonHandler {
  /** In the document's order. The scanner takes them from the front. */
  readonly candidates: Candidate[] = [];
  readonly lifetimes: ObjectLifetimes = new ObjectLifetimes();
  readonly unread: UnreadMembers;
  /** What turns an address into a place in the document. */
  shift = 0;
  private readonly readsLifetimes: boolean;

  constructor(private readonly context: ScanContext) {
    this.unread = new UnreadMembers(context);
    this.readsLifetimes = context.readsLifetimes;
  }

  rolesOf(name: Name): number {
    return name.roles | (this.unread.watches(name) ? NameRole.watched : 0);
  }

  take(event: JsonEvent, name: Name): void {
    const { type } = event;
    if (type === JsonEventType.link) {
      this.addLink(event, name, undefined);
    } else if (type === JsonEventType.settledLink) {
      this.addLink(event, name, this.lifetimes.ofSettledLink(event, this.shift));
    } else {
      this.takeOther(event, name);
    }
  }

  get takesSeries(): boolean {
    return !this.unread.isSampling;
  }

  takeSeries(events: Uint8Array, count: number, end: number): void {
    this.candidates.at(-1)!.series = { events, shift: this.shift, end: end + this.shift };
    this.unread.countLinks(count - 1);
  }

  private takeOther(event: JsonEvent, name: Name): void {
    const { lifetimes, unread, shift } = this;
    const { type, start, end, line } = event;
    if (type === JsonEventType.openObject) {
      lifetimes.openObject(start + shift);
      unread.openObject();
    } else if (type === JsonEventType.closeObject) {
      lifetimes.closeObject(start + shift);
      unread.closeObject();
    } else if (type === JsonEventType.lifetime) {
      lifetimes.addLifetime(name, start + shift, end + shift, undefined, line);
    } else if (type === JsonEventType.oddLifetime) {
      this.addOddLifetime(name, start, end, line);
    } else if (type === JsonEventType.nestedLifetime) {
      unread.noteNestedLifetime(name, line);
    } else if (type === JsonEventType.steering) {
      lifetimes.markSteering();
    } else if (
      type === JsonEventType.oddString &&
      /^[\s\u200b]*http/i.test(looseTextOf(start, end, this.context.charset))
    ) {
      this.addLink(event, name, undefined);
    } else {
      unread.noteValue(name, start, end, line);
    }
  }

  private addLink({ start, end, line }: JsonEvent, name: Name, lifetime: Lifetime | undefined): void {
    const isDeclared = (name.roles & NameRole.links) !== 0;
    const link = { start: start + this.shift, end: end + this.shift, line, isDeclared, lifetime, series: undefined };
    this.candidates.push(link);
    if (this.readsLifetimes && !lifetime) this.lifetimes.addLink(link);
    this.unread.noteLink(start, end);
  }

  private addOddLifetime(name: Name, from: number, to: number, line: number): void {
    const { charset } = this.context;
    const start = skipPadding(from, to, charset);
    const end = dropPadding(start, to, charset);
    const text = BACKSLASHES.occursIn(start, end)
      ? looseTextOf(start, end, charset).trim().slice(0, LONGEST_LIFETIME)
      : undefined;
    if (start === end || text === '') return;
    const encoded = text && charset.encode(text).toString('latin1');
    this.lifetimes.addLifetime(name, start + this.shift, end + this.shift, encoded, line);
  }
}
