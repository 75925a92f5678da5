import { errorFrom, type Place, type Problem, placeOf, quote } from '../errors.js';
import type { Rule } from '../links/lifetime.js';
import type { Warning, WarningCode } from '../warnings.js';

/** Problems and warnings past this many are counted but not kept, so that memory stays flat. */
const MOST_KEPT = 1000;

export type Change = 'written' | 'unchanged' | 'pruned';

/** What became of some links. Plain data, so that tallies cross threads. */
export interface Tally {
  /** Each warning is a problem too. */
  readonly isStrict: boolean;
  files: number;
  links: number;
  signed: number;
  verified: number;
  stripped: number;
  otherHost: number;
  notHttp: number;
  noToken: number;
  failed: number;
  kept: number;
  lapsed: number;
  unchanged: number;
  pruned: number;
  orphans: number;
  /** By the key's position, and by EXPIRY_BOUNDS. */
  readonly linksByKey: number[];
  readonly linksByExpiry: number[];
  earliestExpiry: number;
  /** The index of each `--rule` that has been the first to match a link. */
  readonly matchedRules: Set<number>;
  readonly problems: Problem[];
  readonly warnings: Warning[];
  /** Files of a folder or zip that are read only when included, and globs that would include them. */
  passedOver?: { files: number; include: string[] };
  /** Of a dry run: the first paths that would be written, left and pruned. */
  dryRun?: Record<Change, string[]>;
}

export function emptyTally(isStrict = false): Tally {
  return {
    isStrict,
    files: 0,
    links: 0,
    signed: 0,
    verified: 0,
    stripped: 0,
    otherHost: 0,
    notHttp: 0,
    noToken: 0,
    failed: 0,
    kept: 0,
    lapsed: 0,
    unchanged: 0,
    pruned: 0,
    orphans: 0,
    linksByKey: [],
    linksByExpiry: [],
    earliestExpiry: Number.POSITIVE_INFINITY,
    matchedRules: new Set(),
    problems: [],
    warnings: [],
  };
}

export function addProblem(tally: Tally, problem: Problem): void {
  tally.failed++;
  // The problem that ends a whole run is kept, whatever came before it.
  if (tally.problems.length < MOST_KEPT || problem.code === 'many-hosts') tally.problems.push(problem);
}

export function addWarning(tally: Tally, place: Place, code: WarningCode, message: string): void {
  if (tally.warnings.length < MOST_KEPT) tally.warnings.push(Object.assign(placeOf(place), { code, message }));
  if (tally.isStrict) addProblem(tally, { ...placeOf(place), code: 'strict', message });
}

export function throwFirstProblem({ problems: [first] }: Tally): void {
  if (first) throw errorFrom(first);
}

/** Whether what was found keeps the output from being written. */
export function forbidsOutput({ failed, isStrict, warnings }: Tally, keepGoing: boolean): boolean {
  return keepGoing ? isStrict && warnings.length > 0 : failed > 0;
}

export function addTally(total: Tally, part: Tally): void {
  total.files += part.files;
  total.links += part.links;
  total.signed += part.signed;
  total.verified += part.verified;
  total.stripped += part.stripped;
  total.otherHost += part.otherHost;
  total.notHttp += part.notHttp;
  total.noToken += part.noToken;
  total.failed += part.failed;
  total.kept += part.kept;
  total.lapsed += part.lapsed;
  total.unchanged += part.unchanged;
  total.pruned += part.pruned;
  total.orphans += part.orphans;
  addEach(total.linksByKey, part.linksByKey);
  addEach(total.linksByExpiry, part.linksByExpiry);
  if (part.passedOver) total.passedOver = part.passedOver;
  total.earliestExpiry = Math.min(total.earliestExpiry, part.earliestExpiry);
  if (part.matchedRules.size > 0) for (const rule of part.matchedRules) total.matchedRules.add(rule);
  if (part.problems.length + part.warnings.length === 0) return;
  total.problems.push(...part.problems.slice(0, Math.max(MOST_KEPT - total.problems.length, 0)));
  total.warnings.push(...part.warnings.slice(0, Math.max(MOST_KEPT - total.warnings.length, 0)));
}

/** The tally of work whose output was thrown away: nothing in it counts as done. */
export function discarded(tally: Tally): Tally {
  const warnings = tally.isStrict ? tally.warnings : [];
  return {
    ...tally,
    files: 0,
    signed: 0,
    verified: 0,
    stripped: 0,
    kept: 0,
    lapsed: 0,
    unchanged: 0,
    linksByKey: [],
    earliestExpiry: Number.POSITIVE_INFINITY,
    warnings,
  };
}

/** Takes the counts of a document back out, as it could not be published after all. */
export function withdraw(total: Tally, part: Tally): void {
  for (const count of ['files', 'signed', 'verified', 'stripped', 'kept', 'lapsed'] as const)
    total[count] -= part[count];
  for (const [index, count] of part.linksByKey.entries()) addAt(total.linksByKey, index, -count);
}

export function noteChange({ dryRun }: Tally, change: Change, path: string): void {
  if (dryRun && dryRun[change].length < MOST_KEPT) dryRun[change].push(path);
}

function addEach(counts: number[], added: readonly number[]): void {
  for (let index = 0; index < added.length; index++) addAt(counts, index, added[index]!);
}

export function addAt(counts: number[], index: number, count: number): void {
  while (counts.length <= index) counts.push(0);
  counts[index]! += count;
}

export function warnOfUnusedRules(tally: Tally, rules: readonly Rule[]): void {
  if (rules.length === 0 || tally.signed + tally.kept === 0) return;
  for (const [index, { pattern }] of rules.entries()) {
    if (tally.matchedRules.has(index)) continue;
    const hint = pattern.includes('/')
      ? 'a glob with a / must match the whole path, as /vod/trailers/** does'
      : 'check it, or leave it out';
    addWarning(
      tally,
      {},
      'unused-rule',
      `--rule ${quote(pattern)} matched no link${index > 0 ? ' that an earlier rule left' : ''}; ${hint}`,
    );
  }
}

/** Why a run found no link to work on, and what to check. */
export function whyNoLinks({ otherHost, notHttp }: Tally): string {
  if (otherHost > 0) return `all${notHttp > 0 ? ' http(s) links' : ''} lead to other hosts; check --base and --host`;
  return notHttp > 0 ? 'none is http or https, so a CDN asks no token for any' : 'check the input and --format';
}
