import { NUMBERS_IN_RECORD, ValueRule } from '../../kernel/xml-layout.js';
import type { ValueUse } from '../xml/shape-recorder.js';

/** An `S` element. */
export interface TimelineEntry {
  readonly time: bigint | undefined;
  readonly number: bigint | undefined;
  readonly duration: bigint;
  /** Negative: until the next entry, or the end of the Period. */
  readonly repeats: bigint;
}

/** An entry is kept as the kernel's record of these attributes. */
const ATTRIBUTES = ['t', 'n', 'd', 'r'];
const LARGEST = 2n ** 63n - 1n;
const ABSENT = -LARGEST - 1n;

/** What the kernel is to do with an attribute of an `S`. One with partial segments is left to the scanner. */
export function useInTimeline(attribute: string): ValueUse | undefined {
  const place = ATTRIBUTES.indexOf(attribute);
  if (place >= 0) return { rule: ValueRule.number | (attribute === 'd' ? ValueRule.notZero : 0), kind: place };
  return attribute === 'k' ? undefined : { rule: ValueRule.anything };
}

/** The entries of a SegmentTimeline. As objects, they would take several times the memory. */
export class Timeline {
  length = 0;
  private fields = new BigInt64Array(NUMBERS_IN_RECORD);
  /** By index, the entries that do not fit there. */
  private oversized: Map<number, TimelineEntry> | undefined;

  push(entry: TimelineEntry): void {
    const { time = ABSENT, number = ABSENT, duration, repeats } = entry;
    const at = NUMBERS_IN_RECORD * this.length;
    this.makeRoom(NUMBERS_IN_RECORD);
    if (time > LARGEST || number > LARGEST || duration > LARGEST || repeats > LARGEST || repeats < -LARGEST) {
      this.oversized ??= new Map();
      this.oversized.set(this.length, entry);
    }
    const { fields } = this;
    fields[at] = time;
    fields[at + 1] = number;
    fields[at + 2] = duration;
    fields[at + 3] = repeats;
    this.length++;
  }

  /** Returns how many they are. */
  pushRecords(records: BigInt64Array): number {
    this.makeRoom(records.length);
    this.fields.set(records, NUMBERS_IN_RECORD * this.length);
    this.length += records.length / NUMBERS_IN_RECORD;
    return records.length / NUMBERS_IN_RECORD;
  }

  at(index: number): TimelineEntry | undefined {
    if (index >= this.length) return undefined;
    const { fields } = this;
    const at = NUMBERS_IN_RECORD * index;
    return (
      this.oversized?.get(index) ?? {
        time: unlessAbsent(fields[at]!),
        number: unlessAbsent(fields[at + 1]!),
        duration: fields[at + 2]!,
        repeats: unlessAbsent(fields[at + 3]!) ?? 0n,
      }
    );
  }

  private makeRoom(added: number): void {
    const old = this.fields;
    const needed = NUMBERS_IN_RECORD * this.length + added;
    if (needed <= old.length) return;
    this.fields = new BigInt64Array(Math.max(needed, 2 * old.length));
    this.fields.set(old);
  }
}

function unlessAbsent(field: bigint): bigint | undefined {
  return field === ABSENT ? undefined : field;
}
