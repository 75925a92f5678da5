import { baseline, type Command, execute, linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, type Result, slowDown, speedUp } from '../rows.js';
import { VARIANTS, workbookFile } from '../workbooks.js';
import { MILLION, workPath } from '../workloads.js';

const ROWS = 100_000;
const NAME = 'xlsx, 100,000 rows';

export async function* xlsx(): AsyncGenerator<Result> {
  const [ours, theirs] = [workPath('ours.xlsx'), workPath('exceljs.xlsx')];
  const signing = (input: string): Command => linkseal('sign', input, '-o', ours, '--timezone', 'Asia/Shanghai');
  const input = await workbookFile(ROWS);
  const contenders = {
    'exceljs script': processes(theirs, baseline('exceljs.js', input, theirs)),
    [NAME]: processes(ours, signing(input)),
    'xlsx, a million rows': processes(ours, signing(await workbookFile(MILLION))),
  };
  const times = await race(contenders, 3);
  // The script's workbook is laid out otherwise, so its tokens are checked and not its bytes.
  await execute(linkseal('verify', theirs));
  yield speedUp(NAME, times, 'exceljs script', { atLeast: 3 });
  yield memory(NAME, await peakMegabytes(signing(input)), 200);
  yield slowDown('xlsx, a million rows', times, NAME, 12);

  for (const variant of VARIANTS) {
    const [name, command] = [`xlsx, ${variant}`, signing(await workbookFile(ROWS, variant))];
    yield slowDown(name, await race({ [NAME]: contenders[NAME], [name]: processes(ours, command) }, 3), NAME);
  }
}
