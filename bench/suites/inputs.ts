import { cpSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { drawInputs, type Input, LISTED } from '../inputs.js';
import { type Command, execute, linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, type Result, type SuiteOptions } from '../rows.js';
import { catalogFile, documentFile, MILLION, workPath } from '../workloads.js';

function sizeOf(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.size ?? 0;
  return readdirSync(path).reduce((sum, name) => sum + sizeOf(join(path, name)), 0);
}

/** The input's one file, or a folder of its copies. */
function write({ extension, document, copies = 1 }: Input): string {
  const file = documentFile(`in.${extension}`, document, Math.floor(MILLION / copies));
  if (copies === 1) return file;
  const folder = workPath('in');
  for (let copy = 0; copy < copies; copy++) cpSync(file, join(folder, `${copy}.${extension}`));
  rmSync(file);
  return folder;
}

/** The command to time, and the files that it reads and writes. */
async function prepare(given: Input): Promise<{ line: Command; files: string[] }> {
  const { extension, flags, command, copies } = given;
  const [input, output, report] = [write(given), workPath(copies ? 'out' : `out.${extension}`), workPath('report.csv')];
  const options = flags.flatMap((flag) => (flag === '--report' ? [flag, report] : [flag]));
  if (command !== 'sign') await execute(linkseal('sign', input, '--in-place', ...options));
  const target = command === 'verify' ? [] : ['-o', output];
  return {
    line: linkseal(command.split(' ')[0]!, input, ...target, '--jobs', '1', ...options),
    files: [input, output, report],
  };
}

/** Each ordinary input's time for each byte read and written, against the csv workload's, on one thread. */
export async function* inputs({ seed, count, only }: SuiteOptions): AsyncGenerator<Result> {
  const [catalog, signed] = [catalogFile('seven'), workPath('signed-catalog.csv')];
  const csv = processes(signed, linkseal('sign', catalog, '-o', signed, '--jobs', '1'));
  let largest = memory('', 0, 100);
  for (const input of [...LISTED, ...drawInputs(seed, count)].filter(({ name }) => name.includes(only))) {
    const { line, files } = await prepare(input);
    const times = await race({ csv, input: processes(files[1], line) }, 3);
    const ours = (times.input! * 1e6) / files.reduce((sum, file) => sum + sizeOf(file), 0);
    const usual = (times.csv! * 1e6) / (sizeOf(catalog) + sizeOf(signed));
    const [figure, against] = [`${ours.toFixed(2)} ns a byte`, `csv: ${usual.toFixed(2)} ns`];
    yield { name: input.name, figure, against, value: ours / usual, unit: '× as long', atMost: 1.5 };

    const megabytes = await peakMegabytes(line);
    if (megabytes > largest.value) largest = memory(`the largest of those: ${input.name}`, megabytes, 100);
    for (const file of files) rmSync(file, { recursive: true, force: true });
  }
  yield largest;
}
