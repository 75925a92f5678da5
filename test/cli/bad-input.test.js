import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, playlist } from '../support/oracle.js';

const FILES = {
  'i.m3u8': playlist(['a.ts']),
  'variable.m3u8': playlist(['{$x}.ts']),
  'ttl.csv': `url,ttl\n${BASE}a.mp4,soon\n`,
  'expires.csv': `url,expires\n${BASE}a.mp4,2001-01-01T00:00:00Z\n`,
  'quote.csv': `url\n${BASE}a.mp4\n"open\n`,
  'hosts.urls': `${BASE}a.mp4\nhttps://other.example.com/b.mp4\n`,
  'page.html': '<html></html>',
  'packed.m3u8': gzipSync(playlist(['a.ts'])),
  'cut.zip': 'PK\x03\x04 and no more',
  'media/a.ts': 'media',
  target: 'old',
};
const GOOD = `i.m3u8 --base ${BASE}`;

test.for([
  ['i.m3u8', 1, /^i.m3u8:3: no-base: .*--base/],
  [`variable.m3u8 --base ${BASE}`, 1, /^variable.m3u8:3: variable: /],
  ['ttl.csv', 1, /^ttl.csv:2: bad-ttl: .*"soon"/],
  ['expires.csv', 1, /^expires.csv:2: bad-expiry: /],
  ['quote.csv', 1, /^quote.csv:3: syntax: .*quot/],
  ['hosts.urls', 1, /^hosts.urls:2: many-hosts: .*--host/],
  ['page.html', 1, /^page.html:1: unknown-format: .*--format/],
  ['packed.m3u8', 1, /^packed.m3u8:1: unknown-format: .*gzip/],
  ['cut.zip', 1, /^cut.zip: archive: /],
  ['media', 1, /^linkseal: no-links: no document was found/],
  ['ttl.csv quote.csv', 2, /^linkseal: usage: -o "target" is a file/],
  ['missing.m3u8', 2, /^missing.m3u8: io: cannot read it: there is no such file/],
  ['i.m3u8 -', 2, /^linkseal: usage: standard input/],
  ['i.m3u8 --base cdn.example.com', 2, /^linkseal: usage: --base .*full URL/],
  [`${GOOD} --ttl soon`, 2, /^linkseal: usage: --ttl "soon" is not a duration/],
  [`${GOOD} --ttl 1h --expires 1900000000`, 2, /^linkseal: usage: .*--ttl or --expires/],
  [`${GOOD} --expires 1000000000`, 2, /^linkseal: usage: --expires .*past/],
  [`${GOOD} --expires 1900000000000`, 2, /^linkseal: usage: --expires .*milliseconds/],
  [`${GOOD} --expires 2099-01-01T00:00`, 2, /^linkseal: usage: --expires .*--timezone/],
  [`${GOOD} --scheme wowza`, 2, /^linkseal: usage: --scheme "wowza" .*alibaba-a/],
  [`${GOOD} --rule 5m`, 2, /^linkseal: usage: --rule "5m" must be PATTERN=DURATION/],
  [`${GOOD} --encoding klingon`, 2, /^linkseal: usage: .*klingon/],
  [`${GOOD} --jobs 0`, 2, /^linkseal: usage: --jobs "0"/],
  [`${GOOD} --shard 0/4`, 2, /^linkseal: usage: --shard "0\/4" .*from 1/],
  [`${GOOD} --in-place`, 2, /^linkseal: usage: give one of -o and --in-place/],
  [`${GOOD} --key-file no.key`, 2, /^no.key: io: /],
  [`${GOOD} --key-file /dev/null`, 2, /^\/dev\/null: no-key: the file is empty/],
  [`${GOOD} --frobnicate`, 2, /^error: unknown option '--frobnicate'/],
])('sign %s exits %i with one message, and leaves the target', ([args, exit, message]) => {
  const place = workspace(FILES);
  const before = place.tree();
  const { status, stdout, stderr } = place.run(['sign', ...args.split(' '), '-o', 'target']);

  expect(stderr).toMatch(message);
  expect(stderr.split('\n')).toHaveLength(2);
  expect([status, stdout]).toEqual([exit, '']);
  expect(place.tree()).toEqual(before);
});

test.for([
  [`sign ${GOOD} -o target/o.m3u8`, 2, /^target\/o.m3u8: io: cannot write it/],
  [`sign . --base ${BASE}`, 2, /^linkseal: usage: there are several documents/],
  [`sign - --base ${BASE} --in-place`, 2, /^linkseal: usage: --in-place needs files/],
  ['verify hosts.urls --host nobody.example.org', 1, /^linkseal: no-links: .*other hosts/],
  ['seal i.m3u8', 2, /^error: unknown command 'seal'/],
  ['url', 2, /^error: missing required argument/],
])('%s exits %i with one message', ([args, exit, message]) => {
  const { status, stdout, stderr } = workspace(FILES).run(args.split(' '));

  expect(stderr).toMatch(message);
  expect(stderr.split('\n')).toHaveLength(2);
  expect([status, stdout]).toEqual([exit, '']);
});

test('a file name cannot put control characters on the terminal', () => {
  const { stderr } = workspace({ 'in/\x1b[2J.csv': 'url\n"open' }).run(['sign', 'in', '-o', 'out']);

  expect(stderr).toContain('in/\\u001b[2J.csv:2: syntax');
  expect(stderr).not.toContain('\x1b');
});
