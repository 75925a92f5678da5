import type { Context } from '../api/context.js';
import type { Command } from '../pipeline/job.js';
import type { Summary } from '../pipeline/summary.js';
import { schemeFor } from '../schemes/registry.js';
import { isSlowPerLink } from '../schemes/scope.js';
import { describeDuration } from '../time/duration.js';
import { counted, number } from './numbers.js';
import { describeProblem, exitStatusFor, paint, printJson, printLines } from './output.js';
import { describeUpkeep, drawExpiries } from './upkeep.js';

const MOST_PRINTED = 20;
/** Links enough to take a second or more with a public key. */
const LONG_RUN = 1000;
const SKIP_REASONS = { otherHost: 'on other hosts', notHttp: 'not http(s)', noToken: 'with no token' } as const;

/** Prints a run's problems, warnings and summary, and sets the exit status. */
export function conclude(command: Command, summary: Summary, context: Context, isQuiet: boolean | undefined): void {
  printFindings(summary);
  if (!printJson(summary) && !isQuiet) printLines('stderr', describeSummary(command, summary, context));
  process.exitCode = exitStatusFor(summary.problems);
}

export function printFindings({ problems, failed, ...summary }: Summary): void {
  // Under --strict each warning is among the problems.
  const warnings = problems.some(({ code }) => code === 'strict') ? [] : summary.warnings;
  const rest = (total: number, noun: string): string[] =>
    total > MOST_PRINTED ? [`… and ${counted(total - MOST_PRINTED, `more ${noun}`)}`] : [];
  printLines('stderr', [
    ...problems.slice(0, MOST_PRINTED).map(describeProblem),
    ...rest(failed, 'problem'),
    ...warnings.slice(0, MOST_PRINTED).map((warning) => `${paint('yellow', 'warning')}: ${warning}`),
    ...rest(warnings.length, 'warning'),
  ]);
}

function describeSummary(command: Command, summary: Summary, context: Context): string[] {
  const { failed, skipped, skippedBecause, earliestExpiry, online } = summary;
  const done = { sign: summary.signed + summary.kept, verify: summary.verified, strip: summary.stripped }[command];
  // The problems say it all.
  if (done === 0 && failed > 0) {
    const judged = summary.links - skipped;
    return command === 'verify' && judged > 1 ? [`No link of ${number(judged)} passed.`] : [];
  }

  const lines = [
    `${paint(failed > 0 ? 'red' : 'green', describeWork(command, summary))}${failed > 0 ? `; ${number(failed)} failed` : ''}.`,
  ];
  if (skipped > 0) {
    const reasons = Object.entries(SKIP_REASONS).flatMap(([reason, words]) => {
      const count = skippedBecause[reason as keyof typeof SKIP_REASONS];
      return count > 0 ? [`${number(count)} ${words}`] : [];
    });
    lines.push(`Skipped ${counted(skipped, 'link')}: ${reasons.join(', ')}.`);
  }
  lines.push(...describePassedOver(summary), ...describeUpkeep(summary));
  if (online) {
    lines.push(`Online, the server gave ${number(online.served)} of ${counted(online.requested, 'sampled link')}.`);
  }
  if (earliestExpiry) {
    const left = Date.parse(earliestExpiry) / 1000 - context.settingsFor('verify', {}).now;
    lines.push(`The first expires at ${earliestExpiry}, in ${describeDuration(Math.max(left, 0))}.`);
    if (command === 'sign' && context.sites.some(({ scheme }) => scheme.edgeTtl === undefined)) {
      lines.push("Links outlive that by the validity period in the CDN's console; give it as --edge-ttl to be exact.");
    }
  }
  if (process.stderr.isTTY) lines.push(...drawExpiries(summary));
  if (
    command === 'sign' &&
    summary.signed >= LONG_RUN &&
    context.sites.some(({ scheme }) => isSlowPerLink(schemeFor(scheme)))
  ) {
    lines.push(
      'Each link took a public-key signature. With --scope folder, one serves a whole folder, which is far faster.',
    );
  }
  return lines;
}

export function describePassedOver({ passedOver }: Summary): string[] {
  if (!passedOver) return [];
  const options = passedOver.include.map((glob) => `--include "${glob}"`).join(' ');
  const them = passedOver.files === 1 ? 'it' : 'them';
  return [`Passed over ${counted(passedOver.files, 'file')}; to read ${them}, add ${options}.`];
}

export function describeWork(command: Command, { files, signed, kept, verified, stripped }: Summary): string {
  const where = `in ${counted(files, 'file')}`;
  if (command === 'verify') return `Verified ${counted(verified, 'link')} ${where}`;
  if (command === 'strip') return `Stripped ${counted(stripped, 'link')} ${where}`;
  const work = counted(signed, 'link') + (kept > 0 ? ` and kept ${number(kept)}` : '');
  return `Signed ${work} ${where}, ${signed + kept > 0 && verified === 0 ? 'not verified' : `verified ${number(verified)}`}`;
}
