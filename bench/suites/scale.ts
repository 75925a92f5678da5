import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, type Result, slowDown } from '../rows.js';
import { MILLION, playlistFile, workPath } from '../workloads.js';

/** Stalls for a second, then takes about 60 MB a second. */
async function readSlowly(stream: Readable): Promise<void> {
  await setTimeout(1000);
  let unpaid = 0;
  for await (const chunk of stream) {
    unpaid += chunk.length;
    if (unpaid < 1e6) continue;
    unpaid = 0;
    await setTimeout(15);
  }
}

export async function* scale(): AsyncGenerator<Result> {
  const output = workPath('out.m3u8');
  const sizes = Object.entries({
    '1 million links': playlistFile(MILLION),
    '10 million links': playlistFile(10 * MILLION),
  });
  for (const [name, input] of sizes) {
    yield memory(name, await peakMegabytes(linkseal('sign', input, '-o', output)), 100);
    yield memory(`${name}, slow reader`, await peakMegabytes(linkseal('sign', input), readSlowly), 100);
  }
  const contenders = sizes.map(([name, input]) => [name, processes(output, linkseal('sign', input, '-o', output))]);
  yield slowDown('10 million links', await race(Object.fromEntries(contenders), 3), '1 million links', 12);
}
