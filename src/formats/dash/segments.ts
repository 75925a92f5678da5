import { LinksealError } from '../../errors.js';
import { integerOf, SECOND, stepsToCover } from './numbers.js';
import type { Template } from './template.js';
import type { Timeline, TimelineEntry } from './timeline.js';

const LARGEST_EXACT = BigInt(Number.MAX_SAFE_INTEGER);

export interface Segment {
  readonly number: bigint;
  /** On the media's own timeline, in units of the timescale, like `duration`. */
  readonly time: bigint;
  readonly duration: bigint;
}

/** Segments of one duration, back to back, starting with this one. */
export interface Run extends Segment {
  readonly count: bigint;
}

/** The segments that a template stands for in one Period (ISO/IEC 23009-1, 5.3.9.5 and 5.3.9.6). */
export class TemplateSegments {
  readonly presentationTimeOffset: bigint;
  /** Where the first segment starts, from the start of the Period. A timeline says that itself. */
  readonly eptDelta: bigint;
  /** How long each segment lasts where there is no timeline. A lone segment lasts the whole Period. */
  readonly fixedDuration: bigint | undefined;
  private readonly startNumber: bigint;
  private readonly endNumber: bigint | undefined;
  private readonly periodLength: bigint | undefined;
  /** Found by arithmetic, so it is safe to ask of any template. */
  readonly count: bigint = 0n;
  /** Whether a `number` can hold each segment's number and time. */
  readonly areExact: boolean = true;

  constructor(
    private readonly template: Template,
    periodDuration: bigint | undefined,
  ) {
    const integer = (name: string, least?: bigint) => integerOf(template.attributes.get(name), template.line, least);
    const timescale = integer('timescale', 1n) ?? 1n;
    this.startNumber = integer('startNumber', 0n) ?? 1n;
    this.endNumber = integer('endNumber', 0n);
    this.periodLength = periodDuration === undefined ? undefined : stepsToCover(periodDuration * timescale, SECOND);
    this.presentationTimeOffset = integer('presentationTimeOffset', 0n) ?? 0n;
    this.eptDelta = template.timeline ? 0n : (integer('eptDelta') ?? 0n);
    this.fixedDuration = template.timeline ? undefined : (integer('duration', 1n) ?? this.loneSegmentDuration());
    for (const { number, time, duration, count } of this.runs()) {
      this.count += count;
      this.areExact &&= number + count <= LARGEST_EXACT && time + count * duration <= LARGEST_EXACT;
    }
  }

  *[Symbol.iterator](): Generator<Segment> {
    for (const { number, time, duration, count } of this.runs()) {
      const end = number + count;
      for (let next = number, start = time; next < end; next++, start += duration) {
        yield { number: next, time: start, duration };
      }
    }
  }

  /** Segments of one duration at a time. */
  runs(): Iterable<Run> {
    if (this.fixedDuration === undefined) return this.timelineRuns(this.template.timeline!);
    const [number, duration] = [this.startNumber, this.fixedDuration];
    const count = this.countToPeriodEnd({ number, time: this.presentationTimeOffset + this.eptDelta, duration });
    // `$Time$` leaves eptDelta out (5.3.9.5.3).
    return [{ number, time: 0n, duration, count: this.upToEndNumber(number, count) }];
  }

  private *timelineRuns(timeline: Timeline): Generator<Run> {
    let number = this.startNumber;
    let time = 0n;
    for (let index = 0; index < timeline.length; index++) {
      const entry = timeline.at(index)!;
      const { duration, repeats } = entry;
      number = entry.number ?? number;
      time = entry.time ?? time;
      const wanted = repeats < 0n ? this.countUntil(timeline.at(index + 1), { number, time, duration }) : repeats + 1n;
      const count = this.upToEndNumber(number, wanted);
      if (count === 0n) return;
      yield { number, time, duration, count };
      number += count;
      time += count * duration;
    }
  }

  /** An entry that repeats until the next one, or the end of the Period, is still one segment if it starts there. */
  private countUntil(next: TimelineEntry | undefined, first: Segment): bigint {
    if (!next) return this.countToPeriodEnd(first) || 1n;
    if (next.time !== undefined) return stepsToCover(next.time - first.time, first.duration) || 1n;
    const reason = 'an S element repeats until the next one, which has no start time; give that one a t';
    throw new LinksealError('syntax', reason, { line: this.template.line });
  }

  private countToPeriodEnd({ number, time, duration }: Segment): bigint {
    if (this.periodLength === undefined && this.endNumber !== undefined) return this.endNumber - number + 1n;
    return stepsToCover(this.presentationTimeOffset + this.knownPeriodLength() - time, duration);
  }

  private upToEndNumber(firstNumber: bigint, count: bigint): bigint {
    if (this.endNumber === undefined || firstNumber + count <= this.endNumber) return count > 0n ? count : 0n;
    return firstNumber > this.endNumber ? 0n : this.endNumber - firstNumber + 1n;
  }

  private loneSegmentDuration(): bigint {
    const duration = this.knownPeriodLength() - this.eptDelta;
    return duration > 0n ? duration : 1n;
  }

  private knownPeriodLength(): bigint {
    if (this.periodLength !== undefined) return this.periodLength;
    const reason =
      'nothing says where the segments of this SegmentTemplate end; ' +
      'give its Period a duration, or the MPD a mediaPresentationDuration';
    throw new LinksealError('unsupported', reason, { line: this.template.line });
  }
}
