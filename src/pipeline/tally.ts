import type { Place, Problem } from '../errors.js';
import type { Warning, WarningCode } from '../warnings.js';

/** Problems and warnings past this many are counted but not kept, so that memory stays flat. */
const MOST_KEPT = 1000;

/** What became of some links. Plain data, so that tallies cross threads. */
export interface Tally {
  files: number;
  links: number;
  signed: number;
  verified: number;
  stripped: number;
  otherHost: number;
  notHttp: number;
  noToken: number;
  failed: number;
  earliestExpiry: number;
  readonly problems: Problem[];
  readonly warnings: Warning[];
}

const COUNTS = [
  'files',
  'links',
  'signed',
  'verified',
  'stripped',
  'otherHost',
  'notHttp',
  'noToken',
  'failed',
] as const;

export function emptyTally(): Tally {
  return {
    files: 0,
    links: 0,
    signed: 0,
    verified: 0,
    stripped: 0,
    otherHost: 0,
    notHttp: 0,
    noToken: 0,
    failed: 0,
    earliestExpiry: Number.POSITIVE_INFINITY,
    problems: [],
    warnings: [],
  };
}

export function addProblem(tally: Tally, problem: Problem): void {
  tally.failed++;
  // The problem that ends a whole run is kept, whatever came before it.
  if (tally.problems.length < MOST_KEPT || problem.code === 'many-hosts') tally.problems.push(problem);
}

export function addWarning(tally: Tally, { file, line }: Place, code: WarningCode, message: string): void {
  if (tally.warnings.length < MOST_KEPT) tally.warnings.push({ file, line, code, message });
}

export function addTally(total: Tally, part: Tally): void {
  for (const count of COUNTS) total[count] += part[count];
  total.earliestExpiry = Math.min(total.earliestExpiry, part.earliestExpiry);
  total.problems.push(...part.problems.slice(0, Math.max(MOST_KEPT - total.problems.length, 0)));
  total.warnings.push(...part.warnings.slice(0, Math.max(MOST_KEPT - total.warnings.length, 0)));
}

/** The tally of work whose output was thrown away: nothing in it counts as done. */
export function discarded(tally: Tally): Tally {
  return { ...tally, signed: 0, verified: 0, stripped: 0, earliestExpiry: Number.POSITIVE_INFINITY, warnings: [] };
}
