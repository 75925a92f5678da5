import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { signerWith } from '../support/library.js';
import { authKey, KEY, md5, NOW, signedUrl, typeC } from '../support/oracle.js';

const HOST = 'https://cdn.example.com';
const LATER = NOW + 3600;
const typeB = (written, hashed = written) => `/${written}/${md5(`${KEY}${hashed}/a`)}/a`;

test.for([
  ['another scheme', typeC('/a'), {}, '--scheme alibaba-c'],
  ['another scheme with a query', `/a?${authKey('/a')}`, { scheme: 'alibaba-b' }, '--scheme alibaba-a'],
  ['another parameter', `/a?${authKey('/a').replace('auth_key', 'tok')}`, {}, '--token-param tok'],
  [
    "another vendor's parameter",
    `/a?${authKey('/a').replace('auth_key', 'sign')}`,
    {},
    '--token-param sign, or --scheme tencent-a',
  ],
  [
    'two other parameters',
    `/a?h=${md5(`${KEY}/a6B49E010`)}&e=6B49E010`,
    { scheme: 'alibaba-c-query' },
    '--hash-param h --time-param e',
  ],
  ['a decimal time', `/a?sign=${md5(`${KEY}/a${LATER}`)}&time=${LATER}`, { scheme: 'alibaba-f' }, '--time-format dec'],
  ['hashing before encoding', `/%E8%AF%BE%201?${authKey('/课 1')}`, {}, 'before it was percent-encoded'],
  ['never encoding', `/课?${authKey('/课')}`, {}, 'before it was percent-encoded'],
  ['hashing encoded twice', `/a%20b?${authKey('/a%2520b')}`, {}, 'encoded twice'],
  ['a URL encoded twice', `/a%2520b?${authKey('/a%20b')}`, {}, 'encoded twice'],
  ['hashing the query', `/a?x=1&${authKey('/a?x=1')}`, {}, 'the query was hashed'],
  ['hashing the host', `/a?${authKey(`${HOST}/a`)}`, {}, 'the whole URL'],
  ['Type B in UTC', typeB('202701150900'), { scheme: 'alibaba-b' }, 'UTC+8'],
  ['Type B in two zones', typeB('202701151700', '202701150900'), { scheme: 'alibaba-b' }, 'another time zone'],
  ['hex in the other case', typeC('/a').replace('6B49E010', '6b49e010'), { scheme: 'alibaba-c' }, 'other letter case'],
  ['milliseconds', `/a?auth_key=${LATER}000-0-0-${md5(`/a-${LATER}000-0-0-${KEY}`)}`, {}, 'milliseconds'],
  ['a forgotten edge TTL', `/a?${authKey('/a', -600)}`, {}, '--edge-ttl'],
])('it names %s', ([, target, options, cause]) => {
  expect(signerWith(options).explainUrl(HOST + target)).toMatchObject({
    ok: false,
    cause: expect.stringContaining(cause),
  });
});

test('it blames no mistake for a wrong key or an old link', () => {
  expect(signerWith().explainUrl(signedUrl('/a', 60, 'otherkey'))).toMatchObject({
    code: 'mismatch',
    cause: undefined,
  });
  expect(signerWith().explainUrl(signedUrl('/a', -86_400))).toMatchObject({
    code: 'expired',
    cause: undefined,
    keyNumber: 1,
  });
});

test('the command shows what it read, with the key masked', () => {
  const env = { LINKSEAL_KEY: 'newkey123', LINKSEAL_SECONDARY_KEY: KEY };
  const { status, stdout } = workspace().run(['explain', signedUrl('/a', 5400), '--now', String(NOW)], { env });
  expect(status).toBe(0);
  expect(stdout).toBe(`scheme   alibaba-a
path     /a
time     1800005400
rand     0
uid      0
hash     ${md5(`/a-1800005400-0-0-${KEY}`)}
hashed   /a-1800005400-0-0-<key>
expires  2027-01-15T09:30:00Z (1h 30m left)
key      a secondary key matches (key 2)
verdict  passes
`);
});

test('the command exits 1 for a URL that fails', () => {
  expect(workspace().run(['explain', `${HOST}/a`])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('unsigned'),
  });
});
