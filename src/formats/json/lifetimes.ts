// A link takes the lifetime of the nearest object around it that has one, which may be written after the link. So
// links wait here until that object closes, or until the look-ahead limit is passed. Places count bytes of the document.

import { quote } from '../../errors.js';
import { type JsonEvent, NameRole } from '../../kernel/json-layout.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Name } from './names.js';

/** A `ttl` or `expires` value. */
export interface Lifetime {
  readonly isExpiry: boolean;
  readonly start: number;
  readonly end: number;
  /** One character a byte. It is made only if the value has escapes, or is needed outside its block. */
  text: string | undefined;
  /** No link after this place has it. NONE while its object is open. */
  neededUntil: number;
}

/** A string that may be a link. */
export interface Candidate {
  /** Its text, without the quotes. */
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** It stands under a name that holds links. */
  readonly isDeclared: boolean;
  lifetime: Lifetime | undefined;
  /** The series that it starts. Those of its links that have no lifetime of their own share this one's. */
  series: Series | undefined;
}

/** Links with no other event between them. */
export interface Series {
  /** A copy of the parser's events, and what turns their addresses into places. */
  readonly events: Uint8Array;
  readonly shift: number;
  /** Where the last link ends. */
  readonly end: number;
}

/** The lifetime of a `settledLink`, which the parser has found itself. */
export function closedLifetimeOf(event: JsonEvent, shift: number): Lifetime {
  return {
    isExpiry: event.isExpiry !== 0,
    start: event.lifetimeStart + shift,
    end: event.lifetimeEnd + shift,
    text: undefined,
    neededUntil: event.start + shift,
  };
}

const NONE = -1;
const LOOK_AHEAD = LIMITS['JSON look-ahead'];

class OpenObject {
  start = 0;
  lifetime: Lifetime | undefined = undefined;
  /** Where the first link starts that has no nearer lifetime. */
  firstLink = NONE;
  isSteering = false;

  /** A steering manifest's `TTL` says when to fetch its `RELOAD-URI`, which must not have expired by then. */
  get lifetimeOfLinks(): Lifetime | undefined {
    return this.isSteering && !this.lifetime?.isExpiry ? undefined : this.lifetime;
  }
}

export class ObjectLifetimes {
  /** Reused, outermost first. */
  private readonly objects: OpenObject[] = [];
  private depth = 0;
  private readonly waiting: Candidate[] = [];
  /** Those whose bytes the scanner still has. */
  private readonly written: Lifetime[] = [];

  /** The first link whose lifetime is not settled. */
  get firstWaiting(): Candidate | undefined {
    return this.waiting[0];
  }

  openObject(start: number): void {
    if (this.depth === this.objects.length) this.objects.push(new OpenObject());
    const object = this.objects[this.depth++]!;
    object.start = start;
    object.lifetime = undefined;
    object.firstLink = NONE;
    object.isSteering = false;
  }

  markSteering(): void {
    this.objects[this.depth - 1]!.isSteering = true;
  }

  addLink(link: Candidate): void {
    if (this.depth === 0) return;
    const object = this.objects[this.depth - 1]!;
    if (object.firstLink === NONE) object.firstLink = link.start;
    this.waiting.push(link);
  }

  /** As in a table's row, an expiry outweighs a TTL. */
  addLifetime(name: Name, start: number, end: number, text: string | undefined, line: number): void {
    const object = this.objects[this.depth - 1]!;
    const isExpiry = (name.roles & NameRole.expires) !== 0;
    if (object.lifetime?.isExpiry && !isExpiry) return;
    if (object.firstLink !== NONE && start - object.firstLink > LOOK_AHEAD) {
      const remedy = `this ${quote(name.text)} stands too far after its links, so write it before them`;
      throw limitExceeded('JSON look-ahead', remedy, { line });
    }
    object.lifetime = { isExpiry, start, end, text, neededUntil: NONE };
    this.written.push(object.lifetime);
  }

  ofSettledLink(event: JsonEvent, shift: number): Lifetime {
    const lifetime = closedLifetimeOf(event, shift);
    if (lifetime.start < lifetime.neededUntil) this.written.push(lifetime);
    return lifetime;
  }

  closeObject(end: number): void {
    const { waiting } = this;
    const object = this.objects[--this.depth]!;
    const { firstLink, lifetimeOfLinks: lifetime } = object;
    if (lifetime) lifetime.neededUntil = end;
    if (firstLink === NONE) return;
    if (lifetime || this.depth === 0) {
      while (waiting.length > 0 && waiting[waiting.length - 1]!.start >= firstLink) waiting.pop()!.lifetime = lifetime;
    } else if (this.objects[this.depth - 1]!.firstLink === NONE) {
      this.objects[this.depth - 1]!.firstLink = firstLink;
    }
  }

  /** Settles the links that are too far behind `parsed` to wait longer, by the lifetimes that are known. */
  stopWaiting(parsed: number): void {
    const { waiting, objects } = this;
    let count = 0;
    let lifetime: Lifetime | undefined;
    for (let depth = 0; count < waiting.length && parsed - waiting[count]!.start > LOOK_AHEAD; count++) {
      const link = waiting[count]!;
      while (depth < this.depth && objects[depth]!.start < link.start)
        lifetime = objects[depth++]!.lifetimeOfLinks ?? lifetime;
      link.lifetime = lifetime;
    }
    waiting.splice(0, count);
  }

  /** The bytes before `end` are about to go, so the lifetimes there that later links need get their text. */
  keepTexts(end: number, textOf: (lifetime: Lifetime) => string): void {
    let kept = 0;
    for (const lifetime of this.written) {
      if (lifetime.start >= end) this.written[kept++] = lifetime;
      else if (lifetime.neededUntil === NONE || lifetime.neededUntil >= end) lifetime.text ??= textOf(lifetime);
    }
    this.written.length = kept;
  }
}
