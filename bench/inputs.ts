// Ordinary inputs, each made of independent choices. Some are listed by name, and any number can be drawn from a seed.

import iconv from 'iconv-lite';
import { BASE, type Document, JSON_ROWS, NOW, ownTtl, playlistOf, segmentName } from './workloads.js';

export interface Input {
  readonly name: string;
  readonly extension: string;
  readonly document: Document;
  readonly flags: readonly string[];
  /** How many copies of the document share the million items, where one would pass a limit. */
  readonly copies?: number;
  /** What is timed. All but `sign` start from the signed document. */
  readonly command: 'sign' | 'sign again' | 'verify' | 'strip';
}

type Cell = (index: number) => string;

const dateOf = (index: number): Date => new Date((Number(NOW) + 86_400 + ownTtl(index)) * 1000);
const two = (value: number): string => String(value).padStart(2, '0');
const SHANGHAI = ['--timezone', 'Asia/Shanghai'];

const LINKS = {
  'short names': segmentName,
  'full URLs': (index) => `https://cdn.example.com/vod/${index % 1000}/lesson-${index}-hd.mp4`,
  'Chinese names': (index) => `https://cdn.example.com/vod/第${index % 100}课/高清片段-${index}.mp4`,
  'names with spaces': (index) => `Season ${index % 20}/Episode ${index} (final).mp4`,
  '200 hosts': (index) => `https://edge-${(index * 31) % 200}.example.com/vod/lesson-${index}.mp4`,
  'a folder for each item': (index) => `${BASE}${(index * 2_654_435_761).toString(16)}/hd/index.mp4`,
  'dot segments': (index) => `../../media/${index % 50}/${segmentName(index)}`,
  fragments: (index) => `https://cdn.example.com/vod/lesson-${index}.mp4#t=10`,
  'no extensions': (index) => `${BASE}${(index * 2_654_435_761).toString(36)}/play`,
  queries: (index) => `${segmentName(index)}?session=${index}&lang=en`,
} satisfies Record<string, Cell>;

/** A heading, its cells, and the options that they need. */
const LIFETIMES = {
  'own TTLs': ['ttl', (index) => String(ownTtl(index)), []],
  'TTLs with units': [
    'ttl',
    (index) => [`${1 + (index % 999)}m`, `${index % 48}h30m`, `${1 + (index % 90)} days`][index % 3]!,
    [],
  ],
  'Unix expiries': ['expires', (index) => String(dateOf(index).getTime() / 1000), []],
  'ISO expiries': ['expires', (index) => dateOf(index).toISOString().replace('.000', ''), []],
  'ISO expiries with offsets': ['expires', (index) => dateOf(index).toISOString().replace('Z', '+08:00'), []],
  'local times': ['expires', (index) => dateOf(index).toISOString().slice(0, 19).replace('T', ' '), SHANGHAI],
  "Excel's dates": ['expires', (index) => excelDate(dateOf(index)), [...SHANGHAI, '--date-order', 'mdy']],
} satisfies Record<string, readonly [string, Cell, readonly string[]]>;

function excelDate(date: Date): string {
  const day = `${date.getUTCMonth() + 1}/${date.getUTCDate()}/${date.getUTCFullYear()}`;
  return `${day} ${date.getUTCHours()}:${two(date.getUTCMinutes())}`;
}

const DIALECTS = {
  commas: (cells) => `${cells.join(',')}\n`,
  'quoted cells': (cells) => `"${cells.join('","')}"\r\n`,
  semicolons: (cells) => `${cells.join(';')}\r\n`,
  tabs: (cells) => `${cells.join('\t')}\n`,
} satisfies Record<string, (cells: readonly string[]) => string>;

const PLAYLISTS = {
  HLS: (link) => ['m3u8', playlistOf(link)],
  'HLS with dates and ranges': (link) => {
    const tags = (index: number): string =>
      `#EXT-X-PROGRAM-DATE-TIME:${dateOf(index).toISOString()}\n#EXTINF:${4 + (index % 97) / 100},\n#EXT-X-BYTERANGE:${index}@0\n`;
    return ['m3u8', { ...playlistOf(), item: (index) => `${tags(index)}${link(index)}\n` }];
  },
  'HLS with links in tags': (link) => {
    const item = (index: number): string =>
      [
        `#EXT-X-KEY:METHOD=AES-128,URI="${link(index)}"\n`,
        `#EXT-X-PART:DURATION=1.001,URI="${link(index)}"\n`,
        `#EXTINF:1,\n${link(index)}\n`,
      ][index % 3]!;
    return ['m3u8', { ...playlistOf(), item }];
  },
  IPTV: (link) => {
    const logo = (index: number): string => `tvg-logo="https://cdn.example.com/logos/${index}.png"`;
    const item = (index: number): string =>
      `#EXTINF:-1 tvg-id="ch${index}" ${logo(index)} group-title="News",Channel ${index}\n${link(index)}\n`;
    return ['m3u', { head: '#EXTM3U\n', item }];
  },
  'IPTV with headers and labels': (link) => {
    const suffix = (index: number): string => (index % 2 === 0 ? '|User-Agent=VLC' : `$线路${index % 9}`);
    const item = (index: number): string =>
      `#EXTINF:-1,频道 ${index}\n#EXTVLCOPT:http-referrer=https://example.org/\n${link(index)}${suffix(index)}\n`;
    return ['m3u', { head: '#EXTM3U\n', item }];
  },
  PLS: (link) => [
    'pls',
    { head: '[playlist]\n', item: (index) => `File${index}=${link(index)}\nTitle${index}=Track ${index}\n` },
  ],
  list: (link) => ['urls', { head: '', item: (index) => `${link(index)}\n` }],
  XSPF: (link) => {
    const item = (index: number): string =>
      `  <track><location>${link(index).replaceAll('&', '&amp;')}</location><title>Track ${index}</title></track>\n`;
    return [
      'xspf',
      { head: '<playlist xmlns="http://xspf.org/ns/0/"><trackList>\n', item, tail: '</trackList></playlist>\n' },
    ];
  },
} satisfies Record<string, (link: Cell) => [extension: string, Document]>;

const OPTIONS = {
  '': [],
  'Type B': ['--scheme', 'alibaba-b'],
  'Type C': ['--scheme', 'alibaba-c'],
  'Type D': ['--scheme', 'tencent-d'],
  nginx: ['--scheme', 'nginx'],
  'glob rules': ['--rule', '*.vtt=7d', '--rule', '/vod/**/*.ts=2h'],
  '--absolute': ['--absolute'],
  '--literal-paths': ['--literal-paths'],
  '--report': ['--report'],
} satisfies Record<string, readonly string[]>;

type Option = keyof typeof OPTIONS;
type Command = Input['command'];

function inputOf(
  parts: readonly string[],
  [extension, document]: [string, Document],
  flags: readonly string[],
  option: Option,
  command: Command,
): Input {
  const name = [...parts, option, command === 'sign' ? '' : command].filter(Boolean).join(', ');
  return { name, extension, document, flags: ['--host', '*.example.com', ...flags, ...OPTIONS[option]], command };
}

function catalog(
  link: keyof typeof LINKS,
  lifetime: keyof typeof LIFETIMES,
  dialect: keyof typeof DIALECTS = 'commas',
  option: Option = '',
  command: Command = 'sign',
): Input {
  const [heading, cell, flags] = LIFETIMES[lifetime];
  const row = DIALECTS[dialect];
  const item = (index: number): string => row([String(index), `Lesson ${index}`, LINKS[link](index), cell(index)]);
  const parts = ['catalog', link, lifetime, dialect === 'commas' ? '' : dialect];
  return inputOf(parts, ['csv', { head: row(['id', 'title', 'url', heading]), item }], flags, option, command);
}

function playlist(
  format: keyof typeof PLAYLISTS,
  link: keyof typeof LINKS,
  option: Option = '',
  command: Command = 'sign',
): Input {
  return inputOf([format, link], PLAYLISTS[format](LINKS[link]), [], option, command);
}

function inGbk({ name, document, flags, ...rest }: Input): Input {
  return {
    ...rest,
    name: `${name}, GBK`,
    flags: [...flags, '--encoding', 'gbk'],
    document: { ...document, encode: (text) => iconv.encode(text, 'gbk') },
  };
}

function named(name: string, extension: string, document: Document): Input {
  return inputOf([name], [extension, document], [], '', 'sign');
}

function manifest(name: string, copies: number, start: string, item: Cell, end: string): Input {
  const head = `<MPD mediaPresentationDuration="PT285714S"><BaseURL>${BASE}</BaseURL><Period><AdaptationSet><Representation>\n`;
  const tail = `${end}</Representation></AdaptationSet></Period></MPD>\n`;
  return { ...inputOf(['DASH', name], ['mpd', { head: head + start, item, tail }], [], '', 'sign'), copies };
}

export const LISTED: readonly Input[] = [
  catalog('full URLs', 'own TTLs'),
  catalog('full URLs', 'TTLs with units', 'semicolons'),
  catalog('full URLs', 'ISO expiries'),
  catalog('full URLs', 'local times', 'tabs'),
  catalog('full URLs', "Excel's dates", 'quoted cells'),
  catalog('Chinese names', 'own TTLs'),
  inGbk(catalog('Chinese names', 'own TTLs')),
  catalog('200 hosts', 'own TTLs'),
  catalog('a folder for each item', 'own TTLs', 'commas', 'Type B'),
  named('JSON Lines', 'jsonl', JSON_ROWS),
  named('JSON Lines, escaped slashes', 'jsonl', {
    head: '',
    item: (index) => JSON_ROWS.item(index).replaceAll('/', '\\/'),
  }),
  named('JSON on one line, no lifetimes', 'json', {
    head: '{"items":[',
    item: (index) => JSON_ROWS.item(index).replace('"ttl"', '"size"').replace('\n', ','),
    tail: '{}]}',
  }),
  playlist('IPTV', 'full URLs'),
  playlist('IPTV with headers and labels', 'full URLs'),
  playlist('list', 'full URLs'),
  playlist('list', 'names with spaces', '--literal-paths'),
  playlist('PLS', 'names with spaces'),
  playlist('XSPF', 'full URLs'),
  named('thumbnail track', 'vtt', {
    head: 'WEBVTT\n\n',
    item: (index) =>
      `00:00:01.000 --> 00:00:02.000\nsprite-${Math.floor(index / 100)}.jpg#xywh=${(index % 10) * 160},0,160,90\n\n`,
  }),
  manifest(
    'a list',
    4,
    '<SegmentList>\n',
    (index) => `  <SegmentURL media="${segmentName(index)}"/>\n`,
    '</SegmentList>',
  ),
  manifest('a template', 7, '<SegmentTemplate duration="2" media="seg-$Number%07d$.m4s"/>', () => '', ''),
  playlist('HLS with links in tags', 'short names'),
  playlist('HLS with dates and ranges', 'dot segments'),
  playlist('HLS', 'short names', 'glob rules'),
  playlist('HLS', 'short names', '--report'),
  playlist('HLS', 'short names', 'nginx'),
  playlist('HLS', 'short names', 'Type C', 'sign again'),
  playlist('HLS', 'queries', '', 'sign again'),
  playlist('HLS', 'short names', '', 'strip'),
];

/** The same seed always gives the same inputs. */
export function drawInputs(seed: number, count: number): Input[] {
  let state = seed;
  const pick = <Choice>(choices: readonly Choice[]): Choice => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return choices[Math.floor((state / 2 ** 32) * choices.length)]!;
  };
  const keyOf = <Choices extends object>(choices: Choices): keyof Choices =>
    pick(Object.keys(choices)) as keyof Choices;
  return Array.from({ length: count }, () => {
    const [link, option] = [keyOf(LINKS), keyOf(OPTIONS)];
    const command = pick<Command>([
      'sign',
      'sign',
      'sign',
      'sign again',
      ...(option === '--absolute' ? [] : (['verify', 'strip'] as const)),
    ]);
    return pick([true, false])
      ? catalog(link, keyOf(LIFETIMES), keyOf(DIALECTS), option, command)
      : playlist(keyOf(PLAYLISTS), link, option, command);
  });
}
