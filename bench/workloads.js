import { closeSync, existsSync, mkdirSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const KEY = 'benchkey01234567';
export const NOW = '1800000000';
/** With a segment's name, the time and the key, this makes a 77-byte message. */
export const BASE = 'https://cdn.example.com/vod/2027/title-00001/1080p-hd/';
export const MILLION = 1_000_000;

const FOLDER = fileURLToPath(new URL('.work', import.meta.url));
export const workPath = (name) => join(FOLDER, name);

export function clearWork() {
  rmSync(FOLDER, { recursive: true, force: true });
}

function once(name, write) {
  mkdirSync(FOLDER, { recursive: true });
  if (!existsSync(workPath(name))) write(workPath(name));
  return workPath(name);
}

function writeLines(path, head, count, line, tail = '') {
  const file = openSync(path, 'w');
  let text = head;
  for (let index = 1; index <= count; index++) {
    text += line(index);
    if (index % 10_000 === 0) {
      writeSync(file, text);
      text = '';
    }
  }
  writeSync(file, text + tail);
  closeSync(file);
}

const HEAD = '#EXTM3U\n#EXT-X-TARGETDURATION:7\n';
const TAIL = '#EXT-X-ENDLIST\n';
export const segmentName = (index) => `seg-${String(index).padStart(7, '0')}.ts`;

export function playlistText(segments) {
  return (
    HEAD + Array.from({ length: segments }, (_, index) => `#EXTINF:6.006,\n${segmentName(index + 1)}\n`).join('') + TAIL
  );
}

export function playlistFile(segments, name = `hls-${segments}`, link = segmentName) {
  return once(`${name}.m3u8`, (path) =>
    writeLines(path, HEAD, segments, (index) => `#EXTINF:6.006,\n${link(index)}\n`, TAIL),
  );
}

const TTLS = [600, 1800, 3600, 7200, 21_600, 86_400, 604_800];

export function catalogFile(rows) {
  const row = (index) => {
    const title = index % 5 === 0 ? `"Lesson ${index}, revised"` : `Lesson ${index}`;
    return `${index},${title},https://cdn.example.com/vod/${index % 1000}/lesson-${index}-hd.mp4,${TTLS[index % 7]}\n`;
  };
  return once(`csv-${rows}.csv`, (path) => writeLines(path, 'id,title,url,ttl\n', rows, row));
}

/** Five playlists of 500 segments in each folder. */
export function treeFolder(folders) {
  return once(`tree-${folders}`, (root) => {
    const text = playlistText(500);
    for (let title = 0; title < folders; title++) {
      mkdirSync(join(root, `title-${title}`), { recursive: true });
      for (const height of [240, 360, 480, 720, 1080])
        writeFileSync(join(root, `title-${title}`, `${height}p.m3u8`), text);
    }
  });
}
