import { describePlace, type ErrorCode, fileError, type Problem, printable, problemFrom } from '../errors.js';
import { maskKeys, summarise } from '../pipeline/summary.js';
import { addProblem, emptyTally } from '../pipeline/tally.js';

export const EXIT = { done: 0, badInput: 1, couldNotRun: 2 } as const;
const COULD_NOT_RUN: ReadonlySet<ErrorCode> = new Set(['usage', 'no-key', 'io', 'bucket']);

type StreamName = 'stdout' | 'stderr';

const opened = new Set<StreamName>();
let failure: Error | undefined;
/** Where `--json` goes, once a command knows. Standard output may be taken by a document. */
let jsonStream: StreamName | undefined;

export function exitStatusFor(problems: readonly Problem[]): number {
  if (problems.length === 0) return EXIT.done;
  return problems.some(({ code }) => COULD_NOT_RUN.has(code)) ? EXIT.couldNotRun : EXIT.badInput;
}

/** Opening a pipe takes milliseconds, so a stream is opened only once it is needed. A closed pipe is no fault. */
export function standardStream(name: StreamName): NodeJS.WriteStream {
  const stream = process[name];
  if (opened.has(name)) return stream;
  opened.add(name);
  return stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') failure ??= error;
  });
}

/** Has a failed write reported at the end, unless the run has failed of it already. */
export function reportOutputErrors(): void {
  process.once('beforeExit', () => {
    if (!failure || process.exitCode === EXIT.couldNotRun) return;
    printLines('stderr', [describeProblem(problemFrom(fileError(failure, 'write', 'the output')))]);
    process.exitCode = EXIT.couldNotRun;
  });
}

const COLOURS = { red: 31, green: 32, yellow: 33 } as const;

export function paint(colour: keyof typeof COLOURS, text: string, stream: StreamName = 'stderr'): string {
  const isWelcome = standardStream(stream).isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return isWelcome ? `\x1b[${COLOURS[colour]}m${text}\x1b[39m` : text;
}

export function printLines(stream: StreamName, lines: readonly string[]): void {
  if (lines.length > 0) standardStream(stream).write(`${lines.join('\n')}\n`);
}

/** For text that has not been through the library, which masks keys itself. */
export function printError(text: string): void {
  printLines('stderr', withoutEnvironmentKeys(text).split('\n').map(printable));
}

function withoutEnvironmentKeys(text: string): string {
  const keys = [process.env.LINKSEAL_KEY, process.env.LINKSEAL_SECONDARY_KEY].map((key) => key?.trim() ?? '');
  return maskKeys(text, keys);
}

export function describeProblem(problem: Problem): string {
  return `${printable(describePlace(problem)) || 'linkseal'}: ${paint('red', problem.code)}: ${problem.message}`;
}

export function sendJsonTo(stream: StreamName): void {
  jsonStream = stream;
}

/** Says whether `--json` was asked for. */
export function printJson(value: unknown): boolean {
  if (jsonStream) printLines(jsonStream, [printable(JSON.stringify(value))]);
  return jsonStream !== undefined;
}

/** For a run that ended before it had a summary. */
export function printFailure({ file, line, code, message }: Problem): void {
  const problem = {
    file: file && withoutEnvironmentKeys(file),
    line,
    code,
    message: printable(withoutEnvironmentKeys(message)),
  };
  printLines('stderr', [describeProblem(problem)]);
  const tally = emptyTally();
  addProblem(tally, problem);
  printJson(summarise(tally, 'sign', 1, (finding) => finding));
}
