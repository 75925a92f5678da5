// The kinds of result.

export interface Result {
  readonly name: string;
  readonly figure: string;
  readonly against: string;
  readonly value: number;
  readonly unit: string;
  /** The target, if it has one. */
  readonly atLeast?: number | undefined;
  readonly atMost?: number | undefined;
}

export interface SuiteOptions {
  /** A built checkout of another version, to race too. */
  readonly against: string | undefined;
  /** The inputs to draw at random, and a text that the name of each input to run must hold. */
  readonly seed: number;
  readonly count: number;
  readonly only: string;
}

export type Suite = (options: SuiteOptions) => AsyncGenerator<Result>;

/** Milliseconds, by contender. */
export type Times = Readonly<Record<string, number>>;

export function speedUp(
  name: string,
  times: Times,
  against: string,
  more: { atLeast?: number | undefined; links?: number } = {},
): Result {
  const [ours, theirs] = [times[name]!, times[against]!];
  const figure = more.links ? `${duration(ours)}, ${rate(more.links, ours)} links/s` : duration(ours);
  return {
    name,
    figure,
    against: `${against}: ${duration(theirs)}`,
    value: theirs / ours,
    unit: '×',
    atLeast: more.atLeast,
  };
}

export function slowDown(name: string, times: Times, against: string, atMost?: number): Result {
  const { value, ...result } = speedUp(name, times, against);
  return { ...result, value: 1 / value, unit: '× as long', atMost };
}

export const OTHER_VERSION = 'the other version';

/** A row for `--against`, if that was given. */
export function againstOtherVersion(name: string, times: Times): Result[] {
  return OTHER_VERSION in times ? [slowDown(name, times, OTHER_VERSION, 1.1)] : [];
}

export function memory(name: string, megabytes: number, atMost: number): Result {
  return { name, figure: 'peak memory', against: '', value: megabytes, unit: ' MB', atMost };
}

export function rate(count: number, milliseconds: number): string {
  return `${(count / milliseconds / 1000).toFixed(2)} M`;
}

function duration(milliseconds: number): string {
  if (milliseconds < 10) return `${(milliseconds * 1000).toFixed(0)} µs`;
  return milliseconds < 1000 ? `${milliseconds.toFixed(0)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

export function meetsTarget({ value, atLeast = 0, atMost = Number.POSITIVE_INFINITY }: Result): boolean {
  return value >= atLeast && value <= atMost;
}

export function formatValue({ value, unit }: Result): string {
  return value.toFixed(value < 3 ? 2 : value < 50 ? 1 : 0) + unit;
}

export function tableLine(row: Result): string {
  const { name, figure, against, atLeast, atMost } = row;
  const target = atLeast ? `≥ ${atLeast}` : atMost ? `≤ ${atMost}` : '';
  return `| ${name} | ${figure} | ${against} | ${formatValue(row)} | ${target}${meetsTarget(row) ? '' : ' MISSED'} |`;
}

export const TABLE_HEAD = '| Workload | Measured | Against | Result | Target |\n|---|---|---|---|---|';
