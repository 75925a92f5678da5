import { runOrThrow } from './processes.js';
import { findFfmpeg } from './programs.js';
import { FRAMES_PER_SECOND } from './titles.js';

/**
 * Decodes every stream of a title, and gives the seconds of video in each rendition. ffmpeg skips a segment that it
 * cannot fetch and still exits 0, so only the frames tell how far it got. `seconds` ends a live stream.
 */
export async function playWithFfmpeg(link, { seconds } = {}) {
  const args = [
    '-v',
    'error',
    '-i',
    link,
    ...(seconds ? ['-t', String(seconds)] : []),
    '-map',
    '0:v',
    '-map',
    '0:a',
    '-fps_mode',
    'passthrough',
    '-f',
    'framecrc',
    '-',
  ];
  const listing = await runOrThrow(findFfmpeg(), args);
  const frames = listing.split('\n');
  return [...listing.matchAll(/^#media_type (\d+): video$/gm)].map(
    ([, stream]) => frames.filter((frame) => frame.startsWith(`${stream},`)).length / FRAMES_PER_SECOND,
  );
}
