import { rememberLast } from '../remember.js';

export const FORMAT_NAMES = ['hls', 'm3u', 'pls', 'xspf', 'dash', 'csv', 'json', 'vtt', 'lines'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** `text` may be any format or none: only the content can tell. */
const EXTENSIONS: ReadonlyMap<string, FormatName | 'text'> = new Map([
  ['m3u8', 'hls'],
  ['m3u', 'm3u'],
  ['pls', 'pls'],
  ['xspf', 'xspf'],
  ['mpd', 'dash'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['json', 'json'],
  ['jsonl', 'json'],
  ['ndjson', 'json'],
  ['vtt', 'vtt'],
  ['urls', 'lines'],
  ['txt', 'text'],
]);

/** Looks through a final `.gz`. */
export const formatByName: (name: string) => FormatName | 'text' | undefined = rememberLast((name) => {
  const unpacked = withoutGzipSuffix(name);
  const dot = unpacked.lastIndexOf('.');
  return dot < 0 ? undefined : EXTENSIONS.get(unpacked.slice(dot + 1).toLowerCase());
});

export function isGzipName(name: string): boolean {
  const last = name[name.length - 1];
  return (last === 'z' || last === 'Z') && /\.gz$/i.test(name);
}

export function withoutGzipSuffix(name: string): string {
  return isGzipName(name) ? name.slice(0, -'.gz'.length) : name;
}

/** What can separate a catalog's cells. */
export const DELIMITERS: readonly string[] = [',', '\t', ';', '|', '^', '~'];
