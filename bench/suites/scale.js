import { setTimeout } from 'node:timers/promises';
import { linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, slowDown } from '../rows.js';
import { catalogFile, MILLION, playlistFile, workPath } from '../workloads.js';

/** Stalls for a second, then takes about 60 MB a second. */
async function readSlowly(stream) {
  await setTimeout(1000);
  let unpaid = 0;
  for await (const chunk of stream) {
    unpaid += chunk.length;
    if (unpaid < 1e6) continue;
    unpaid = 0;
    await setTimeout(15);
  }
}

export async function* scale() {
  const output = workPath('out-0.m3u8');
  const sizes = { '1 million links': playlistFile(MILLION), '10 million links': playlistFile(10 * MILLION) };
  for (const [name, input] of Object.entries(sizes)) {
    yield memory(name, await peakMegabytes(linkseal('sign', input, '-o', output)), 150);
    yield memory(`${name}, slow reader`, await peakMegabytes(linkseal('sign', input), readSlowly), 150);
  }
  yield memory('1 million CSV rows', await peakMegabytes(linkseal('sign', catalogFile(MILLION), '-o', output)), 150);
  const contenders = Object.entries(sizes).map(([name, input]) => [
    name,
    processes(output, linkseal('sign', input, '-o', output)),
  ]);
  yield slowDown('10 million links', await race(Object.fromEntries(contenders), { rounds: 3 }), '1 million links', 12);
}
