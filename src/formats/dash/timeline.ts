/** An `S` element. */
export interface TimelineEntry {
  readonly time: bigint | undefined;
  readonly number: bigint | undefined;
  readonly duration: bigint;
  /** Negative: until the next entry, or the end of the Period. */
  readonly repeats: bigint;
}

const FIELDS = 4;
const ABSENT = -1n;
const LARGEST = 2n ** 63n - 1n;

/** The entries of a SegmentTimeline. As objects, they would take several times the memory. */
export class Timeline {
  length = 0;
  private fields = new BigInt64Array(FIELDS);
  /** By index, the entries that do not fit there. */
  private oversized: Map<number, TimelineEntry> | undefined;

  push(entry: TimelineEntry): void {
    const { time = ABSENT, number = ABSENT, duration, repeats } = entry;
    const at = FIELDS * this.length;
    if (at === this.fields.length) this.grow();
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

  at(index: number): TimelineEntry | undefined {
    if (index >= this.length) return undefined;
    const { fields } = this;
    const at = FIELDS * index;
    return (
      this.oversized?.get(index) ?? {
        time: unlessAbsent(fields[at]!),
        number: unlessAbsent(fields[at + 1]!),
        duration: fields[at + 2]!,
        repeats: fields[at + 3]!,
      }
    );
  }

  private grow(): void {
    const old = this.fields;
    this.fields = new BigInt64Array(2 * old.length);
    this.fields.set(old);
  }
}

function unlessAbsent(field: bigint): bigint | undefined {
  return field === ABSENT ? undefined : field;
}
