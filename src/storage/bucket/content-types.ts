import type { FormatName } from '../../formats/names.js';

const BY_FORMAT: Readonly<Record<FormatName, string>> = {
  hls: 'application/vnd.apple.mpegurl',
  m3u: 'audio/mpegurl',
  pls: 'audio/x-scpls',
  xspf: 'application/xspf+xml',
  dash: 'application/dash+xml',
  csv: 'text/csv',
  json: 'application/json',
  vtt: 'text/vtt',
  lines: 'text/plain',
};

/** Names that say more than the format does, and the other files that a zip may hold. */
const BY_EXTENSION: ReadonlyMap<string, string> = new Map(
  Object.entries({
    m3u8: BY_FORMAT.hls,
    tsv: 'text/tab-separated-values',
    jsonl: 'application/x-ndjson',
    ndjson: 'application/x-ndjson',
    xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    xlsm: 'application/vnd.ms-excel.sheet.macroEnabled.12',
    gz: 'application/gzip',
    zip: 'application/zip',
  }),
);
const OF_OTHER_FILES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    csv: BY_FORMAT.csv,
    json: BY_FORMAT.json,
    vtt: BY_FORMAT.vtt,
    txt: BY_FORMAT.lines,
    ts: 'video/mp2t',
    m4s: 'video/iso.segment',
    mp4: 'video/mp4',
    webm: 'video/webm',
    m4a: 'audio/mp4',
    aac: 'audio/aac',
    mp3: 'audio/mpeg',
    jpg: 'image/jpeg',
    jpeg: 'image/jpeg',
    png: 'image/png',
    webp: 'image/webp',
  }),
);

export function contentTypeOf(path: string, format: FormatName | undefined): string {
  const extension = /\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? '';
  const type = BY_EXTENSION.get(extension) ?? (format ? BY_FORMAT[format] : OF_OTHER_FILES.get(extension));
  return type ?? 'application/octet-stream';
}
