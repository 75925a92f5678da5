import { describePlace, type Problem, printable } from '../errors.js';
import { KEY_MASK } from '../schemes/scheme.js';
import { secretsOf } from '../schemes/secrets.js';
import { isoTime } from '../time/instant.js';
import type { Warning } from '../warnings.js';
import { EXPIRY_BOUNDS } from './distributions.js';
import type { Command, Site } from './job.js';
import type { Change, Tally } from './tally.js';

/** What a run did. `--json` prints this. */
export interface Summary {
  /** Documents written or left unchanged; or, by `verify`, read. */
  files: number;
  written: number;
  unchanged: number;
  pruned: number;
  /** Signed documents of the target that have no input any more, and were not pruned. */
  orphans: number;
  /** Links found, whatever became of them. */
  links: number;
  signed: number;
  /** Links that were not due, and stayed as they were. */
  kept: number;
  /** Links whose item's expiry is past, under `allowLapsed`. */
  lapsed: number;
  verified: number;
  stripped: number;
  skipped: number;
  skippedBecause: { otherHost: number; notHttp: number; noToken: number };
  /** Bad links and bad inputs. */
  failed: number;
  /** The signed or verified links on each key: the primary, then the secondary ones. */
  linksByKey: number[];
  /** Of `verify`: how many links expire within each number of seconds and no earlier one; `null` is later. */
  linksByExpiry?: { within: number | null; links: number }[];
  /** Of a dry run: the first 1,000 paths that would be written, left unchanged and pruned. */
  dryRun?: Record<Change, string[]>;
  /** When the first signed or verified link dies, in ISO 8601. */
  earliestExpiry: string | null;
  /** The first 1,000. */
  problems: Problem[];
  /** The first 1,000. */
  warnings: string[];
  /** The same warnings, each with its code and place. */
  warningDetails: Warning[];
  /** If a folder or zip held files that are read only when included: how many, and globs that would include them. */
  passedOver?: { files: number; include: string[] };
  /** What the server answered, if it was asked. */
  online?: { requested: number; served: number };
}

export function summarise(
  tally: Tally,
  command: Command,
  keyCount: number,
  shown: <Finding extends Problem | Warning>(finding: Finding) => Finding,
): Summary {
  const { files, links, signed, verified, stripped, otherHost, notHttp, noToken, failed, earliestExpiry } = tally;
  const { unchanged, pruned, orphans, kept, lapsed, dryRun } = tally;
  const linksByExpiry = [...EXPIRY_BOUNDS, null].map((within, index) => ({
    within,
    links: tally.linksByExpiry[index] ?? 0,
  }));
  const warnings = tally.warnings.map(shown);
  return {
    files,
    written: command === 'verify' ? 0 : files - unchanged,
    unchanged,
    pruned,
    orphans,
    links,
    signed,
    kept,
    lapsed,
    verified,
    stripped,
    skipped: otherHost + notHttp + noToken,
    skippedBecause: { otherHost, notHttp, noToken },
    failed,
    linksByKey: Array.from({ length: keyCount }, (_, index) => tally.linksByKey[index] ?? 0),
    ...(command === 'verify' && { linksByExpiry }),
    ...(dryRun && { dryRun }),
    earliestExpiry: Number.isFinite(earliestExpiry) ? isoTime(earliestExpiry) : null,
    problems: tally.problems.map(shown),
    warnings: warnings.map((warning) =>
      [printable(describePlace(warning)), warning.message].filter(Boolean).join(': '),
    ),
    warningDetails: warnings,
    ...(tally.passedOver && { passedOver: tally.passedOver }),
  };
}

/** Shorter keys would be found in ordinary words, and the masks would give them away. */
const SHORTEST_MASKED = 4;

/** Messages quote the input, and the input can be the wrong file: the one with the key in it. */
export function withoutKeys(text: string, sites: readonly Site[]): string {
  return maskKeys(
    text,
    sites.flatMap(({ scheme }) => secretsOf(scheme)),
  );
}

export function maskKeys(text: string, keys: readonly string[]): string {
  const longestFirst = keys.filter((key) => key.length >= SHORTEST_MASKED).sort((a, b) => b.length - a.length);
  const masked = longestFirst.reduce((rest, key) => rest.replaceAll(key, KEY_MASK), text);
  const parts = masked.split('…');
  return parts
    .map((part, index) => (index < parts.length - 1 ? longestFirst.reduce(maskCutKey, part) : part))
    .join('…');
}

/** A long quotation is cut short, perhaps in the middle of a key. */
function maskCutKey(text: string, key: string): string {
  for (let length = key.length - 1; length >= SHORTEST_MASKED; length--) {
    if (text.endsWith(key.slice(0, length))) return text.slice(0, -length) + KEY_MASK;
  }
  return text;
}

export function fitToShow<Finding extends Problem | Warning>(finding: Finding, sites: readonly Site[]): Finding {
  const { file, line, sheet, cell, code, message } = finding;
  return {
    file: file && withoutKeys(file, sites),
    line,
    ...(sheet !== undefined && { sheet: printable(withoutKeys(sheet, sites)), cell }),
    code,
    message: printable(withoutKeys(message, sites)),
  } as Finding;
}
