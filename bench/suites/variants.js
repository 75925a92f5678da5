import { execute, linkseal, processes, race } from '../measure.js';
import { slowDown } from '../rows.js';
import { BASE, MILLION, playlistFile, segmentName, workPath } from '../workloads.js';

/** The ordinary case must be the fast one: each of these against the hls workload. */
export async function* variants() {
  const plain = playlistFile(MILLION);
  const output = workPath('out-0.m3u8');
  const signing = (input, ...flags) => processes(output, linkseal('sign', input, '-o', output, ...flags));
  const signingAgain = async (scheme) => {
    const signed = workPath(`${scheme}.m3u8`);
    await execute(linkseal('sign', plain, '-o', signed, '--scheme', scheme, '--ttl', '1m'));
    return signing(signed, '--scheme', scheme);
  };
  const contenders = {
    hls: signing(plain),
    'Type B': signing(plain, '--scheme', 'alibaba-b'),
    'Type C': signing(plain, '--scheme', 'alibaba-c'),
    'absolute URLs': signing(playlistFile(MILLION, 'absolute', (index) => BASE + segmentName(index))),
    'links with a query': signing(
      playlistFile(MILLION, 'query', (index) => `${segmentName(index)}?session=${index}&lang=en`),
    ),
    'Chinese paths': signing(playlistFile(MILLION, 'chinese', (index) => `第一课/高清片段-${index}.ts`)),
    're-signing Type A': await signingAgain('alibaba-a'),
    're-signing Type C': await signingAgain('alibaba-c'),
  };
  const times = await race(contenders, { rounds: 3 });
  for (const name of Object.keys(contenders).slice(1)) yield slowDown(name, times, 'hls', 3);
}
