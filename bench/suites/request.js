import { createSigner } from '../../dist/index.js';
import { signPlaylist } from '../baselines/plain.js';
import { race, requireEqual } from '../measure.js';
import { speedUp } from '../rows.js';
import { BASE, KEY, NOW, playlistText } from '../workloads.js';

const SEGMENTS = 600;

export async function* request() {
  const text = Buffer.from(playlistText(SEGMENTS)).toString();
  const signer = createSigner({ key: KEY, now: NOW });
  const contenders = {
    'plain function': { run: () => signPlaylist(text, BASE, Number(NOW) + 3600, KEY) },
    'request, verified': { run: () => signer.signText(text, { format: 'hls', base: BASE }) },
  };
  requireEqual(
    'the playlist',
    Object.values(contenders).map(({ run }) => run()),
  );
  const times = await race(contenders, { rounds: 7, milliseconds: 300 });
  yield speedUp('request, verified', times, 'plain function', { atLeast: 5, links: SEGMENTS });
}
