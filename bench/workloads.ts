import { closeSync, existsSync, mkdirSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const KEY = '0123456789abcdef';
export const NOW = '1800000000';
/** With a segment's name, the time and the key, this makes a 77-byte message. */
export const BASE = 'https://cdn.example.com/vod/2027/title-00001/1080p-hd/';
export const MILLION = 1_000_000;

const FOLDER = resolve('bench/.work');

export function workPath(name: string): string {
  return join(FOLDER, name);
}

export function clearWork(): void {
  rmSync(FOLDER, { recursive: true, force: true });
}

/** A document of any length. Items count from 1. */
export interface Document {
  readonly head: string;
  item(index: number): string;
  readonly tail?: string;
  readonly encode?: (text: string) => Buffer;
}

function once(name: string, write: (path: string) => void): string {
  mkdirSync(FOLDER, { recursive: true });
  if (!existsSync(workPath(name))) write(workPath(name));
  return workPath(name);
}

export function documentFile(
  name: string,
  { head, item, tail = '', encode = Buffer.from }: Document,
  count: number,
): string {
  return once(name, (path) => {
    const file = openSync(path, 'w');
    let text = head;
    for (let index = 1; index <= count; index++) {
      text += item(index);
      if (index % 10_000 > 0) continue;
      writeSync(file, encode(text));
      text = '';
    }
    writeSync(file, encode(text + tail));
    closeSync(file);
  });
}

export function segmentName(index: number): string {
  return `seg-${String(index).padStart(7, '0')}.ts`;
}

export function playlistOf(link: (index: number) => string = segmentName): Document {
  return {
    head: '#EXTM3U\n#EXT-X-TARGETDURATION:7\n',
    item: (index) => `#EXTINF:6.006,\n${link(index)}\n`,
    tail: '#EXT-X-ENDLIST\n',
  };
}

export function playlistText(segments: number): string {
  const { head, item, tail } = playlistOf();
  return head + Array.from({ length: segments }, (_, index) => item(index + 1)).join('') + tail;
}

export function playlistFile(segments: number): string {
  return documentFile(`hls-${segments}.m3u8`, playlistOf(), segments);
}

const TTLS = [600, 1800, 3600, 7200, 21_600, 86_400, 604_800];

/** A different number of seconds for nearly every item, in no order. */
export function ownTtl(index: number): number {
  return 600 + ((index * 7919) % 9_000_001);
}

export function catalogFile(ttls: 'seven' | 'own'): string {
  const item = (index: number): string => {
    const title = index % 5 === 0 ? `"Lesson ${index}, revised"` : `Lesson ${index}`;
    const ttl = ttls === 'own' ? ownTtl(index) : TTLS[index % 7];
    return `${index},${title},https://cdn.example.com/vod/${index % 1000}/lesson-${index}-hd.mp4,${ttl}\n`;
  };
  return documentFile(`csv-${ttls}.csv`, { head: 'id,title,url,ttl\n', item }, MILLION);
}

/** The rows of the `csv` workload as JSON Lines. */
export const JSON_ROWS: Document = {
  head: '',
  item(index) {
    const title = index % 5 === 0 ? `Lesson ${index}, revised` : `Lesson ${index}`;
    const url = `https://cdn.example.com/vod/${index % 1000}/lesson-${index}-hd.mp4`;
    return `${JSON.stringify({ id: index, title, url, ttl: TTLS[index % 7] })}\n`;
  },
};

/** Five playlists of 500 segments in each folder. */
export function treeFolder(folders: number): string {
  return once(`tree-${folders}`, (root) => {
    const text = playlistText(500);
    for (let title = 0; title < folders; title++) {
      mkdirSync(join(root, `title-${title}`), { recursive: true });
      for (const height of [240, 360, 480, 720, 1080])
        writeFileSync(join(root, `title-${title}`, `${height}p.m3u8`), text);
    }
  });
}
