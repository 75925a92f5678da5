// Inputs that are large enough for threads, with the output that each must give.
import { fileURLToPath } from 'node:url';
import { authKey, md5, playlist, signedPlaylist } from './oracle.js';

export const PRELOADED = { nodeFlags: ['--require', fileURLToPath(new URL('./preload.cjs', import.meta.url))] };
export const threadsIn = ({ stderr }) => stderr.split('[a thread started]').length - 1;

export const segments = (count) => Array.from({ length: count }, (_, index) => `s${index}.ts`);
export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
export const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
/** Keeps a failure's diff readable. */
export const digests = (files) => mapValues(files, (content) => md5(content));

/** Long titles give the bytes without the hashing that the oracle would be slow at. */
export function longPlaylist(links, folder = '/v/') {
  const withTitles = (text) => text.replaceAll('#EXTINF:4,', `#EXTINF:0.01,${'title '.repeat(170)}`);
  const names = segments(links);
  return { input: withTitles(playlist(names)), output: withTitles(signedPlaylist(names, folder)) };
}

/** By default over 25 MB, which is worth several threads. */
export function library(titles = 250, links = 100) {
  const [input, output] = [{}, {}];
  for (let title = 0; title < titles; title++) {
    const name = `t${title}/index.m3u8`;
    ({ input: input[name], output: output[name] } = longPlaylist(links, `/v/t${title}/`));
  }
  return { input, output };
}

export const master = (links, head = '') =>
  `#EXTM3U\n${head}${links.map((link) => `#EXT-X-STREAM-INF:BANDWIDTH=1\n${link}\n`).join('')}`;

/** A title whose media playlist takes a variable from its parent. */
export function importingTitle() {
  const [define, head] = ['#EXT-X-DEFINE:NAME="dir",VALUE="media"\n', '#EXT-X-DEFINE:IMPORT="dir"\n'];
  return {
    input: {
      'master.m3u8': master(['hd/index.m3u8'], define),
      'hd/index.m3u8': playlist(['{$dir}/a.ts'], { head }),
    },
    output: {
      'master.m3u8': master([`hd/index.m3u8?${authKey('/v/hd/index.m3u8')}`], define),
      'hd/index.m3u8': playlist([`{$dir}/a.ts?${authKey('/v/hd/media/a.ts')}`], { head }),
    },
  };
}
