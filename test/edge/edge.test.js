// The edge is the judge in every other file here, so it is checked first, without linkseal.

import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { SERVE_SCRIPT, startEdge } from './support/edge.js';
import { temporaryFolder } from './support/folders.js';
import { PRIMARY_KEY, UNKNOWN_KEY } from './support/keys.js';
import { withWrongDigest, withWrongPath } from './support/links.js';
import { run } from './support/processes.js';

// Worked examples from Alibaba Cloud's documentation, and from the tests of the aliyungo SDK (key 12345678).
const EXAMPLES = [
  {
    scheme: 'alibaba-a',
    key: 'aliyuncdnexp1234',
    timestamp: 1444435200,
    file: 'video/standard/1K.html',
    link: 'video/standard/1K.html?auth_key=1444435200-0-0-80cd3862d699b7118eed99103f2a3a4f',
  },
  {
    scheme: 'alibaba-a',
    key: 'aliyuncdnexp1234',
    timestamp: 1444435200,
    file: 'video/standard/test.mp4',
    link: 'video/standard/test.mp4?auth_key=1444435200-0-0-23bf85053008f5c0e791667a313e28ce',
  },
  {
    scheme: 'alibaba-a',
    key: '12345678',
    timestamp: 1541064730,
    file: 'a',
    link: 'a?foo=bar&auth_key=1541064730-0-0-f9dd5ed1e274ab4b1d5f5745344bf28b',
  },
  {
    scheme: 'alibaba-b',
    key: 'aliyuncdnexp1234',
    timestamp: 1439596800,
    file: '4/44/44c0909bcfc20a01afaf256ca99a8b8b.mp3',
    link: '201508150800/9044548ef1527deadafa49a890a377f0/4/44/44c0909bcfc20a01afaf256ca99a8b8b.mp3',
  },
  {
    scheme: 'alibaba-b',
    key: '12345678',
    timestamp: 1541064720,
    file: 'a',
    link: '201811011732/3a19d83a89ccb00a73212420791b0123/a?foo=bar',
  },
  {
    scheme: 'alibaba-c',
    key: 'aliyuncdnexp1234',
    timestamp: 1439596800,
    file: 'test.flv',
    link: 'a37fa50a5fb8f71214b1e7c95ec7a1bd/55CE8100/test.flv',
  },
  {
    scheme: 'alibaba-c',
    key: '12345678',
    timestamp: 1541064730,
    file: 'a',
    link: '7d6b308ce87beb16d9dba32d741220f6/5bdac81a/a?foo=bar',
  },
  {
    scheme: 'alibaba-c-query',
    key: 'aliyuncdnexp1234',
    timestamp: 1439596800,
    file: 'test.flv',
    link: 'test.flv?KEY1=a37fa50a5fb8f71214b1e7c95ec7a1bd&KEY2=55CE8100',
  },
];

const CONTENT = '0123456789';
const SERVED = { status: 200, body: CONTENT };
const refused = (reason) => ({ status: 403, error: expect.stringContaining(`denied by req auth: ${reason}`) });
const now = () => Math.floor(Date.now() / 1000);

async function get(url, headers) {
  const response = await fetch(url, { headers });
  return { status: response.status, error: response.headers.get('X-Tengine-Error'), body: await response.text() };
}

describe.each(EXAMPLES)('the $scheme example for $file', ({ scheme, key, timestamp, file, link }) => {
  /** The validity period is stretched so that the example, years old, has just `secondsLeft` to live. */
  function startEdgeForExample({ secondsLeft = 30, ...keys } = {}) {
    const folders = [temporaryFolder({ [file]: CONTENT })];
    return startEdge({ scheme, folders, key, validitySeconds: now() - timestamp + secondsLeft, ...keys });
  }

  it('is served within the validity period', async () => {
    const { base } = await startEdgeForExample();
    expect(await get(base + link)).toMatchObject(SERVED);
  });

  it('is served under the secondary key', async () => {
    const { base } = await startEdgeForExample({ key: UNKNOWN_KEY, secondaryKey: key });
    expect(await get(base + link)).toMatchObject(SERVED);
  });

  it('is refused under another key', async () => {
    const { base } = await startEdgeForExample({ key: UNKNOWN_KEY });
    expect(await get(base + link)).toMatchObject(refused('invalid md5hash='));
  });

  it('is refused after the validity period, whatever its digest', async () => {
    const { base } = await startEdgeForExample({ secondsLeft: -1 });
    expect(await get(base + link)).toMatchObject(refused('expired timestamp='));
    expect(await get(base + withWrongDigest(link))).toMatchObject(refused('expired timestamp='));
  });

  it('is refused without its token, or with another digest or path', async () => {
    const { base } = await startEdgeForExample();
    expect(await get(base + file)).toMatchObject(refused('no url arg auth_key'));
    expect(await get(base + withWrongDigest(link))).toMatchObject(refused('invalid md5hash='));
    expect(await get(base + withWrongPath(link))).toMatchObject(refused('invalid md5hash='));
  });
});

describe('the edge', () => {
  const startTypeA = (...folders) => startEdge({ scheme: 'alibaba-a', folders: folders.map(temporaryFolder) });

  function tokenFor(path) {
    const fields = `${now() + 600}-0-0`;
    return `auth_key=${fields}-${createHash('md5').update(`/${path}-${fields}-${PRIMARY_KEY}`).digest('hex')}`;
  }

  it('hashes the path as it was sent, and serves the file that it decodes to', async () => {
    const { base } = await startTypeA({ '片 1%.ts': CONTENT });
    const path = '%E7%89%87%201%25.ts';
    expect(await get(`${base}${path}?${tokenFor(path)}`)).toMatchObject(SERVED);
    expect(await get(`${base}${path}?${tokenFor('片 1%.ts')}`)).toMatchObject(refused('invalid md5hash='));
    expect(await get(`${base}${path.toLowerCase()}?${tokenFor(path)}`)).toMatchObject(refused('invalid md5hash='));
  });

  it('serves a byte range', async () => {
    const { base } = await startTypeA({ 'a.ts': CONTENT });
    const response = await get(`${base}a.ts?${tokenFor('a.ts')}`, { Range: 'bytes=2-4' });
    expect(response).toMatchObject({ status: 206, body: '234' });
  });

  it('turns to the second folder for what the first lacks', async () => {
    const { base } = await startTypeA({ both: 'first' }, { both: 'second', one: 'second' });
    expect(await get(`${base}both?${tokenFor('both')}`)).toMatchObject({ body: 'first' });
    expect(await get(`${base}one?${tokenFor('one')}`)).toMatchObject({ body: 'second' });
    expect(await get(`${base}neither?${tokenFor('neither')}`)).toMatchObject({ status: 404 });
  });

  it('lets a page on another origin ask for a range and read a refusal', async () => {
    const { base } = await startTypeA({});
    const preflight = await fetch(`${base}a.ts`, { method: 'OPTIONS' });
    expect(preflight.status).toBe(204);
    expect(preflight.headers.get('Access-Control-Allow-Headers')).toBe('Range');

    const refusal = await fetch(`${base}a.ts`, { method: 'HEAD' });
    expect(refusal.headers.get('Access-Control-Allow-Origin')).toBe('*');
    expect(refusal.headers.get('Access-Control-Expose-Headers')).toContain('X-Tengine-Error');
  });

  it.each([
    ['LINKSEAL_KEY', ''],
    ['EDGE_SCHEME', 'alibaba-z'],
    ['EDGE_TTL', '30m'],
  ])('does not start with %s=%j', async (name, value) => {
    const env = { LINKSEAL_KEY: PRIMARY_KEY, [name]: value };
    const { status, stderr } = await run('sh', [SERVE_SCRIPT, temporaryFolder()], { env });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(name) });
  });
});
