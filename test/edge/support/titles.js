import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles, temporaryFolder, writeFiles } from './folders.js';
import { runOrThrow, start } from './processes.js';
import { findFfmpeg } from './programs.js';

// Ends within a segment. On a boundary, ffmpeg writes a sliver of audio that its own numbered MPD does not cover.
export const TITLE_SECONDS = 2.5;
export const FRAMES_PER_SECOND = 10;

/** Splits the literal text at white space, and keeps each interpolated value as one argument. */
function argv(texts, ...values) {
  return texts.flatMap((text, index) => [...(text.match(/\S+/g) ?? []), ...values.slice(index, index + 1)]);
}

const SOURCE = `testsrc=size=128x72:rate=${FRAMES_PER_SECOND}[out0];sine=sample_rate=48000[out1]`;
const ENCODE = argv`
  -v error -f lavfi -i ${SOURCE}
  -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g ${String(FRAMES_PER_SECOND)} -c:a aac -b:a 32k`;
const HLS = argv`-f hls -hls_time 1 -hls_playlist_type vod`;
const DASH = argv`-f dash -seg_duration 1`;

// A title is packaged with `args` in its own `folder`, beside its `inputs`. Players start from `entry`.
export const LADDER = {
  name: 'two fMP4 renditions with separate audio',
  folder: 'ladder',
  entry: 'master.m3u8',
  renditions: 2,
  args: HLS.concat(argv`
    -map 0:v -map 0:v -map 0:a -s:v:0 64x36 -b:v:0 30k -b:v:1 60k
    -var_stream_map ${'v:0,agroup:sound,name:low v:1,agroup:sound,name:high a:0,agroup:sound,name:audio,default:yes'}
    -hls_segment_type fmp4 -master_pl_name master.m3u8 %v/index.m3u8`),
};

export const ENCRYPTED = {
  name: 'AES-128',
  folder: 'encrypted',
  entry: 'index.m3u8',
  renditions: 1,
  inputs: { 'keys/title.key': '0123456789abcdef', '../title.keyinfo': 'keys/title.key\nkeys/title.key\n' },
  args: HLS.concat(argv`-hls_key_info_file ../title.keyinfo index.m3u8`),
};

export const BYTE_RANGES = {
  name: 'byte ranges of one file',
  folder: 'ranges',
  entry: 'index.m3u8',
  renditions: 1,
  args: HLS.concat(argv`-hls_segment_type fmp4 -hls_flags single_file index.m3u8`),
};

export const ODD_NAMES = {
  name: 'names with Chinese, spaces and %',
  folder: '第 1 集 100%',
  entry: '主 列表.m3u8',
  renditions: 1,
  // ffmpeg's rendition names cannot hold a space, so the rendition's folder and its entry are laid out here.
  inputs: {
    '主 列表.m3u8': '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=90000\n高清 50%/列表 5%.m3u8\n',
    '高清 50%/列表 5%.m3u8': '',
  },
  args: HLS.concat(argv`-hls_segment_filename ${'高清 50%/片段 %d 1%.ts'} ${'高清 50%/列表 5%.m3u8'}`),
};

export const HLS_TITLES = [LADDER, ENCRYPTED, BYTE_RANGES, ODD_NAMES];

export const DASH_TITLES = [
  { name: 'a segment timeline', folder: 'timeline', flags: argv`-use_timeline 1` },
  { name: 'numbered segments', folder: 'numbered', flags: argv`-use_timeline 0` },
  { name: 'a single file per stream', folder: 'single', flags: argv`-single_file 1` },
].map(({ flags, ...title }) => ({ ...title, entry: 'manifest.mpd', args: [...DASH, ...flags, 'manifest.mpd'] }));

export const DASH_FOLDERS = {
  folder: 'folders',
  entry: 'manifest.mpd',
  inputs: { '0/.keep': '', '1/.keep': '', '2/.keep': '' },
  args: DASH.concat(argv`
    -map 0:v -map 0:v -map 0:a -b:v:0 30k -b:v:1 60k -adaptation_sets ${'id=0,streams=v id=1,streams=a'}
    -init_seg_name $RepresentationID$/init.mp4 -media_seg_name $RepresentationID$/$Number$.m4s manifest.mpd`),
};

export const THUMBNAIL_FILES = {
  folder: 'thumbnails',
  args: argv`-c:v mjpeg -pix_fmt yuvj420p -s 64x36 -frames:v 3 %d.jpg`,
};

/** Gives the contents of a title's files by their paths in a library. */
async function encode({ folder, inputs = {}, args }) {
  const cwd = join(temporaryFolder(), folder);
  mkdirSync(cwd);
  writeFiles(cwd, inputs);
  await runOrThrow(findFfmpeg(), [...ENCODE, '-t', String(TITLE_SECONDS), ...args], { cwd });
  return Object.fromEntries(listFiles(cwd).map((file) => [join(folder, file), readFileSync(join(cwd, file))]));
}

const encodedTitles = new Map();

/** Makes a temporary folder that holds the titles, unsigned, each in its own subfolder. */
export async function packageTitles(...titles) {
  const library = temporaryFolder();
  for (const title of titles) {
    if (!encodedTitles.has(title)) encodedTitles.set(title, await encode(title));
    writeFiles(library, encodedTitles.get(title));
  }
  return library;
}

/** The URL path of a title's entry, relative to its library. */
export function entryPath({ folder, entry }) {
  return [folder, entry].map(encodeURIComponent).join('/');
}

/** Writes master.m3u8, a sliding live.m3u8 and a segment a second (0.ts, 1.ts, …). SIGINT ends the stream. */
export function startLiveStream(folder) {
  const live = argv`
    -f hls -hls_time 1 -hls_list_size 8 -hls_flags delete_segments
    -hls_segment_filename %d.ts -master_pl_name master.m3u8 live.m3u8`;
  return start(findFfmpeg(), ['-re', ...ENCODE, '-tune', 'zerolatency', ...live], { cwd: folder });
}

/** Writes a dynamic live.mpd with a template, and a segment a second. */
export function startLiveDash(folder) {
  const live = argv`-window_size 20 -update_period 1 live.mpd`;
  return start(findFfmpeg(), ['-re', ...ENCODE, '-tune', 'zerolatency', ...DASH, ...live], { cwd: folder });
}
