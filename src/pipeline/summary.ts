import { describePlace, type Problem, printable } from '../errors.js';
import { KEY_MASK } from '../schemes/scheme.js';
import { secretsOf } from '../schemes/secrets.js';
import { isoTime } from '../time/instant.js';
import type { Warning } from '../warnings.js';
import type { Site } from './job.js';
import type { Tally } from './tally.js';

/** What a run did. `--json` prints this. */
export interface Summary {
  /** Documents written or, by `verify`, read. */
  files: number;
  /** Links found, whatever became of them. */
  links: number;
  signed: number;
  verified: number;
  stripped: number;
  skipped: number;
  skippedBecause: { otherHost: number; notHttp: number; noToken: number };
  /** Bad links and bad inputs. */
  failed: number;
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
  shown: <Finding extends Problem | Warning>(finding: Finding) => Finding,
): Summary {
  const { files, links, signed, verified, stripped, otherHost, notHttp, noToken, failed, earliestExpiry } = tally;
  const warnings = tally.warnings.map(shown);
  return {
    files,
    links,
    signed,
    verified,
    stripped,
    skipped: otherHost + notHttp + noToken,
    skippedBecause: { otherHost, notHttp, noToken },
    failed,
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
