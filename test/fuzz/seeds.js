import { readdirSync, readFileSync } from 'node:fs';
import { BASE, KEY, NOW } from '../support/oracle.js';

const FIXTURES = new URL('../../fixtures/', import.meta.url);
const FORMATS = {
  m3u8: 'hls',
  m3u: 'm3u',
  pls: 'pls',
  xspf: 'xspf',
  mpd: 'dash',
  csv: 'csv',
  json: 'json',
  vtt: 'vtt',
  txt: 'lines',
};
/** The part of each format that holds links. Links that follow others of their kind take shortcuts in the kernel. */
const REPEATED = { xspf: /<track>.*<\/track>/s, dash: /<S .*?\/>/, csv: /(?<=\n).*/s };
const COPIES = { xspf: 16, dash: 10, lines: 16, m3u: 11, pls: 16 };

export const OLD_KEY = 'retiredkey987654';
export const USUAL = { key: KEY, secondaryKey: OLD_KEY, now: NOW, base: BASE };
export const SCHEMES = [
  { scheme: 'alibaba-a' },
  { scheme: 'alibaba-a', preview: 60 },
  { scheme: 'alibaba-b' },
  { scheme: 'alibaba-c' },
  { scheme: 'tencent-d' },
  { scheme: 'qiniu' },
  { scheme: 'nginx' },
];

const MORE = [
  {
    format: 'json',
    text: '{"url":"a.mp4","expires":"2027-03-05T00:00:00Z"}\n{"id":1e3,"ttl":60,"link":["\\/b.mp4?a\\u0026b",true]}\n',
  },
  { format: 'json', text: '{"TTL":300,"RELOAD-URI":"../s.json","ASSETS":[{"URI":"ad/\\u00e9.m3u8"}]}\n' },
  {
    format: 'vtt',
    text: 'WEBVTT\r\n\r\n00:00.000 --> 00:04.000\r\nHello\r\n\r\n00:04.000 --> 00:08.000\r\n/a.png#xywh=0,0,1,1\r\n',
  },
  {
    format: 'csv',
    text: 'sep=;\nSpring list\nid;link;expires\n1;a.mp4;2027-02-01T16:00:00Z\n2;" /b;c.mp4";1800009000\n',
  },
  { format: 'csv', text: '1\thttps://cdn.example.com/a.mp4\t"x\ny"\r\n2\thttps://cdn.example.com/b.mp4\tz\r\n' },
  { format: 'hls', text: '#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI=k.key,IV=0x1\n#EXT-X-PART:URI="/p.ts?a=1#b"\na.ts\n' },
  {
    format: 'm3u',
    text: "#EXTM3U\n#EXTINF:-1 tvg-logo='a.png' ttl=60,A\na.ts\n#EXTINF:-1 tvg-logo=b.png,B\n../b.ts\n",
  },
  {
    format: 'm3u',
    text: '#EXTM3U\n## News\n#EXTINF:-1 catchup-source="https://cdn.example.com/c?t={utc}",A\nhttps://cdn.example.com/a|User-Agent=b#https://cdn.example.com/b.ts$HD\n#EXTINF:-1,B\nudp://@239.0.0.1:1\n',
  },
];

export const URLS = [
  'https://cdn.example.com/vod/a.mp4',
  'https://cdn.example.com/vod/预告 片.mp4?lang=en#t=1',
  'rtmp://cdn.example.com/app/stream',
  '../a%20b/c.ts?x=1&y',
];

function fixtures() {
  const names = readdirSync(FIXTURES, { recursive: true }).filter(
    (name) => name.includes('.') && !name.endsWith('.xlsx'),
  );
  return names.sort().map((name) => ({
    format: FORMATS[name.split('.').at(-1)],
    text: readFileSync(new URL(name, FIXTURES), 'utf8'),
  }));
}

function lengthened({ format, text }) {
  const repeat = (part) => (format === 'dash' ? part.replace(' t="0"', '') : part).repeat(COPIES[format] ?? 10);
  const longer = text.replace(REPEATED[format] ?? /.*/s, repeat).replace('PT12S', 'PT120S');
  return { format, text: longer };
}

/** The documents to mutate, by format: short and long, plain and signed under each scheme. */
export function documentSeeds(createSigner) {
  const seeds = {};
  for (const document of [...fixtures(), ...MORE]) {
    for (const [size, { format, text }] of [document, lengthened(document)].entries()) {
      seeds[format] ??= [[], []];
      for (const scheme of SCHEMES) {
        const options = { format, keepGoing: true, onSummary() {} };
        const signed = createSigner({ ...USUAL, ...scheme }).signText(text, options);
        seeds[format][size].push({ scheme, text }, { scheme, text: signed });
      }
    }
  }
  return seeds;
}
