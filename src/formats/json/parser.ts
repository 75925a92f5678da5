// Drives the kernel's JSON parser (kernel/assembly/json.ts), and keeps its state while other work has the workspace.

import {
  Expected,
  JSON_EVENTS,
  JSON_LEVELS,
  JSON_NAME_SLOT_COUNT,
  JSON_NAME_SLOTS,
  JSON_RUN,
  JsonEvent,
  JsonEventType,
  JsonLevel,
  JsonNameSlot,
  JsonRun,
  JsonStop,
  MOST_JSON_EVENTS,
  NAME_ROLE_BITS,
} from '../../kernel/json-layout.js';
import { bytes, kernel, viewOf } from '../../kernel/memory.js';
import { cursorOver, structAt, tableAt, wordsIn } from '../../kernel/struct.js';
import type { Charset } from '../../text/charset.js';
import { cutShort, faultAt } from './faults.js';
import type { Name, Names } from './names.js';

export interface JsonHandler {
  /** The NameRoles by which the kernel chooses what to report under a name. */
  rolesOf(name: Name): number;
  take(event: JsonEvent, name: Name): void;
  readonly takesSeries: boolean;
  /** Takes a copy of the events of a series, whose first it has just taken, and the end of the last. */
  takeSeries(events: Uint8Array, count: number, end: number): void;
}

export const JSON_EVENT_SIZE: number = 4 * wordsIn(JsonEvent);
/** A shorter one is not worth its copy. */
const FEWEST_IN_SERIES = 6;

const run = structAt(JSON_RUN, JsonRun);
const levelAt = cursorOver(JSON_LEVELS, JsonLevel);
const slotAt = cursorOver(JSON_NAME_SLOTS, JsonNameSlot);
const events = tableAt(JSON_EVENTS, JsonEvent, MOST_JSON_EVENTS);

export class JsonParser {
  line = 1;
  private lineOfLastToken = 1;
  private expected: Expected = Expected.value;
  private name: Name;
  /** The document, and each open object or array. */
  private levels: { readonly closer: number; readonly name: Name }[];
  /** The names of this piece of input, by the numbers that the kernel has for them. */
  private readonly numbered: Name[] = [];
  private freeSlots = 0;

  constructor(
    private readonly names: Names,
    private readonly handler: JsonHandler,
    private readonly charset: Charset,
  ) {
    this.name = names.none;
    this.levels = [{ closer: -1, name: names.none }];
  }

  /** Reads the whole tokens in [from, to), and returns the end of the last. */
  parse(from: number, to: number, isLast: boolean): number {
    const isDoubleByte = Number(this.charset.isDoubleByte);
    this.restore(from);
    for (;;) {
      const stop = kernel.parseJson(to, Number(isLast), isDoubleByte);
      if (stop === JsonStop.newName) {
        this.addName();
        continue;
      }
      this.reportEvents();
      if (stop === JsonStop.needsBytes) break;
      if (stop !== JsonStop.eventsFull) throw faultAt(stop, run, levelAt(run.depth).closer);
    }
    this.save();
    if (isLast && (run.at < to || run.depth > 0)) throw cutShort(run.lineOfLastToken);
    return run.at;
  }

  private restore(at: number): void {
    this.numbered.length = 0;
    this.clearSlots();
    run.at = at;
    run.line = this.line;
    run.lineOfLastToken = this.lineOfLastToken;
    run.expected = this.expected;
    run.depth = this.levels.length - 1;
    run.name = this.wordFor(this.name);
    run.events = 0;
    for (const [depth, { closer, name }] of this.levels.entries()) {
      const level = levelAt(depth);
      level.closer = closer;
      level.name = this.wordFor(name);
      level.event = -1;
    }
  }

  private save(): void {
    this.line = run.line;
    this.lineOfLastToken = run.lineOfLastToken;
    this.expected = run.expected;
    this.name = this.nameOf(run.name);
    this.levels = Array.from({ length: run.depth + 1 }, (_, depth) => {
      const { closer, name } = levelAt(depth);
      return { closer, name: this.nameOf(name) };
    });
  }

  private clearSlots(): void {
    bytes.fill(0, JSON_NAME_SLOTS, JSON_EVENTS);
    this.freeSlots = JSON_NAME_SLOT_COUNT / 2;
  }

  /** After the table is cleared, the kernel asks again. */
  private addName(): void {
    if (this.freeSlots-- === 0) {
      this.clearSlots();
      return;
    }
    const slot = slotAt(run.slot);
    slot.start = run.nameStart;
    slot.end = run.nameEnd;
    slot.name = this.wordFor(this.names.read(run.nameStart, run.nameEnd));
  }

  private reportEvents(): void {
    const count = run.events;
    for (let index = 0; index < count; ) {
      const event = events[index]!;
      this.handler.take(event, this.nameOf(event.name));
      index =
        event.type <= JsonEventType.settledLink && this.handler.takesSeries ? this.reportSeries(index) : index + 1;
    }
    run.events = 0;
    for (let depth = 0; depth <= run.depth; depth++) levelAt(depth).event = -1;
  }

  /** Returns the index of the next event to report. */
  private reportSeries(first: number): number {
    const last = kernel.endOfSeries(first);
    if (last - first < FEWEST_IN_SERIES) return first + 1;
    const copy = Buffer.from(viewOf(JSON_EVENTS + first * JSON_EVENT_SIZE, JSON_EVENTS + last * JSON_EVENT_SIZE));
    this.handler.takeSeries(copy, last - first, events[last - 1]!.end);
    return last;
  }

  private wordFor(name: Name): number {
    return ((this.numbered.push(name) - 1) << NAME_ROLE_BITS) | this.handler.rolesOf(name);
  }

  private nameOf(word: number): Name {
    return this.numbered[word >> NAME_ROLE_BITS]!;
  }
}
