import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { LIMITS } from '../src/limits.js';
import { CLI, environment, workspace } from './support/cli.js';
import { mpd, period, representation } from './support/dash-manifests.js';
import { signChunks } from './support/library.js';
import { authKey, FIXED, playlist, signedUrl } from './support/oracle.js';
import { buildZip } from './support/zip.js';

const PEAK_MEMORY = fileURLToPath(new URL('../bench/peak-memory.cjs', import.meta.url));
const MOST_BYTES = 250e6;
/** Far more than any of these needs, and far less than quadratic time would take. */
const KILL_AFTER = 45_000;
const MIB = 1024 * 1024;
const MANY = 100_000;
const HOST = 'https://cdn.example.com';

const times = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const past = (name, filler = 'a') => filler.repeat(LIMITS[name] + 1);
const xspf = (tracks, attributes = '') => `<playlist><trackList ${attributes}>${tracks}</trackList></playlist>`;

/** Signs one file under the caps on time and memory. */
function sign(name, content) {
  const space = workspace({ [name]: content });
  const args = ['--require', PEAK_MEMORY, CLI, 'sign', name, '-o', `signed-${name}`, ...FIXED];
  const options = { cwd: space.root, env: environment(), encoding: 'utf8' };
  // On Linux a process inherits the peak of the one it was forked from, so a small one stands between.
  const relay = `process.exitCode = child_process.spawnSync(process.execPath, ${JSON.stringify(args)},
    { stdio: 'inherit', timeout: ${KILL_AFTER}, killSignal: 'SIGKILL' }).status ?? 99`;
  const { status, stderr } = spawnSync(process.execPath, ['-e', relay], options);
  expect(stderr, 'it ended by itself').toContain('peak KiB');
  expect(Number(/peak KiB (\d+)/.exec(stderr)[1]) * 1024).toBeLessThan(MOST_BYTES);
  return { status, stderr, output: () => space.read(`signed-${name}`) };
}

const PAST = {
  'line length': ['a.m3u8', () => `#EXTM3U\n#${past('line length')}\na.ts\n`],
  'cell length': ['a.csv', () => `url,note\na.mp4,"${past('cell length')}"\n`],
  'cells in a row': ['a.csv', () => `url\na.mp4${past('cells in a row', ',')}\n`],
  'link length': ['a.m3u8', () => playlist([past('link length')])],
  'base length': ['a.xspf', () => xspf('<track><location>a</location></track>', `xml:base="${past('base length')}"`)],
  'variable expansion': [
    'a.m3u8',
    () => `#EXTM3U\n${times(40, (n) => `#EXT-X-DEFINE:NAME="v${n + 1}",VALUE="{$v${n}}{$v${n}}"\n`).join('')}a.ts\n`,
  ],
  'XML depth': ['a.xspf', () => xspf(past('XML depth', '<a>'))],
  'XML token length': ['a.xspf', () => xspf(`<!--${past('XML token length')}-->`)],
  'JSON depth': ['a.json', () => past('JSON depth', '[')],
  'JSON string length': ['a.json', () => `{"url":"a.mp4","note":"${past('JSON string length')}"}`],
  'JSON look-ahead': ['a.json', () => `{"url":"a.mp4","note":"${past('JSON look-ahead')}","ttl":60}`],
  'DASH manifest size': ['a.mpd', () => mpd(`<!--${'a'.repeat(MIB)}-->`.repeat(LIMITS['DASH manifest size'] / MIB))],
  'template segments': [
    'a.mpd',
    () => mpd(period(representation('<SegmentTemplate media="$Number$" timescale="100000000" duration="1"/>'))),
  ],
  'archive entries': [
    'a.zip',
    () => {
      const zip = buildZip([{ name: 'a' }], { zip64: true });
      zip.writeUInt32LE(LIMITS['archive entries'] + 1, zip.indexOf('PK\x06\x06') + 32);
      return zip;
    },
  ],
  'gzip expansion': [
    'a.m3u8.gz',
    () => Buffer.concat([gzipSync('#EXTM3U\n'), ...Array(300).fill(gzipSync(`#${'a'.repeat(1023)}\n`.repeat(1024)))]),
  ],
  'archive expansion': ['a.zip', () => buildZip([{ name: 'a.m3u8', data: playlist(['a.ts']), size: 2 ** 31 }])],
};

// containers/workbook.test.js has those of workbooks.
test.for(Object.keys(LIMITS).filter((name) => !/workbook|shared strings/.test(name)))(
  'input past the %s limit is refused by name',
  (limit) => {
    const [name, content] = PAST[limit];
    const { status, stderr } = sign(name, content());
    expect(stderr).toContain(`the ${limit} limit`);
    expect(status).toBe(1);
  },
);

const attributes = (separator) => times(MANY, (n) => `X-${n}="v"`).join(separator);
const row = (cell) => `${times(MANY, cell).join(',')}\n`;
const plain = (path) => HOST + path;

/** Each makes its document from a function that spells a link, so it also makes the expected output. */
const BELOW = {
  'an HLS tag with 100,000 attributes': [
    'a.m3u8',
    (link) => `#EXTM3U\n#EXT-X-KEY:${attributes(',')},URI="${link('/k')}"\n`,
  ],
  'an IPTV entry with 100,000 attributes': ['a.m3u', (link) => `#EXTINF:-1 ${attributes(' ')},A\n${link('/a')}\n`],
  'an XML tag with 100,000 attributes': [
    'a.xspf',
    (link) => xspf(`<track><location>${link('/a')}</location></track>`, attributes(' ')),
  ],
  'a row with 100,000 cells': ['a.csv', (link) => `url\n${row((n) => (n === 0 ? link('/a') : n))}`],
  'a first row of 100,000 URLs': ['a.csv', (link) => row((n) => link(`/${n}`))],
  '100,000 URLs under a header as wide': ['a.csv', (link) => row((n) => `${n} url`) + row((n) => link(`/${n}`))],
  'an IPTV entry with a million attributes': ['a.m3u', (link) => `#EXTINF:-1 ${'a=b '.repeat(MIB)},A\n${link('/a')}\n`],
  'a definition with a million attributes': [
    'a.m3u8',
    (link) => `#EXT-X-DEFINE:${times(MIB, (n) => `${n}=a`).join(',')}\n${link('/a')}\n`,
  ],
  'a heading of combining marks': ['a.csv', (link) => `url,a${'\u0301\u0316'.repeat(MIB / 2)}\n${link('/a')},1\n`],
  'prose full of file endings': ['a.csv', (link) => `a,b\n${link('/a')},${HOST}/${'.aa#'.repeat(MIB / 2)} x\n`],
};

test.for(Object.keys(BELOW))('%s is signed', (title) => {
  const [name, document] = BELOW[title];
  const { status, output } = sign(name, document(plain));
  expect(status).toBe(0);
  expect(output() === document(signedUrl)).toBe(true);
});

const WASTEFUL = {
  'millions of empty variables': [
    'a.m3u8',
    'limit',
    () => `#EXT-X-DEFINE:NAME="a",VALUE=""\n${'{$a}'.repeat(3 * MIB)}\n`,
  ],
  'a huge expiry for many links': [
    'a.csv',
    'bad-expiry',
    () => `expires\n${'x '.repeat(MIB)}${`,${HOST}/a`.repeat(20_000)}\n`,
  ],
};

test.for(Object.keys(WASTEFUL))('%s: refused', (title) => {
  const [name, code, content] = WASTEFUL[title];
  expect(sign(name, content())).toMatchObject({ status: 1, stderr: expect.stringContaining(`: ${code}: `) });
});

const LONG = 'x'.repeat(300_000);

// A pipe would join the bytes up again, so these go through the library's stream.
test.for([
  ['a playlist', (link) => `#EXTM3U\n#EXTINF:4,${LONG}\n${link}\n`],
  ['a catalog', (link) => `url,note\n${link},"潮${LONG}"\n`],
  ['an XML list', (link) => xspf(`<!--${LONG}--><track><location>${link}</location></track>`)],
])('%s that arrives a byte at a time is signed', async ([, document]) => {
  const bytes = Array.from(Buffer.from(document('a.ts')), (byte) => [byte]);
  expect(String(await signChunks(bytes)) === document(`a.ts?${authKey('/v/a.ts')}`)).toBe(true);
});
