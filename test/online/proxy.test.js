import { execFileSync, spawnSync } from 'node:child_process';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { proxyFor } from '../../src/net/proxy.js';
import { eventually, workspace } from '../support/cli.js';
import { authKey, NOW, signedPlaylist } from '../support/oracle.js';
import { segments } from '../support/workloads.js';
import { answering, guarding, ONE_LINK, serve } from './servers.js';

// RFC 7617's example.
const [USER, BASIC] = ['Aladdin:open%20sesame', 'Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=='];
const SECRETS = /Aladdin|sesame|QWxhZGRpb/i;

const start = (origin, env, files = ONE_LINK) =>
  workspace(files).start(['verify', 'i.m3u8', '--online', '--base', `${origin}/v/`, '--now', String(NOW)], { env });
const run = (...args) => start(...args).ended;
const refusing = (status) => (_, socket) => socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
const tunnelTo =
  ({ port }) =>
  (_, socket) => {
    const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.on('error', () => onward.destroy());
    socket.pipe(onward.on('error', () => socket.destroy())).pipe(socket);
  };

test.for(['http_proxy', 'HTTP_PROXY'])('an http link is asked of the proxy in %s', async (variable) => {
  const [server, proxy] = [await serve(guarding), await serve(guarding)];

  expect(await run(server.origin, { [variable]: `http://${USER}@${proxy.host}` })).toMatchObject({ status: 0 });
  expect(proxy.requests).toMatchObject([
    {
      url: `${server.origin}/v/a.ts?${authKey('/v/a.ts')}`,
      headers: { host: server.host, 'proxy-authorization': BASIC },
    },
    { url: `${server.origin}/v/a.ts` },
  ]);
  expect(server.requests).toEqual([]);
});

test('a host in NO_PROXY is asked directly', async () => {
  const [server, proxy] = [await serve(guarding), await serve(answering(502))];

  expect(await run(server.origin, { HTTP_PROXY: proxy.origin, NO_PROXY: server.host })).toMatchObject({ status: 0 });
  expect(proxy.requests).toEqual([]);
});

test.for([
  ['https', 403, /network: .*HTTPS_PROXY.*proxy answered 403.*NO_PROXY/],
  ['https', 407, /network: .*HTTPS_PROXY.*proxy answered 407.*password/],
  ['http', 407, /network: .*HTTP_PROXY.*proxy answered 407.*password/],
])("for %s, a proxy's %i is not blamed on the CDN", async ([protocol, status, message]) => {
  const [server, proxy] = [await serve(guarding), await serve(answering(status), { tunnel: refusing(status) })];
  const env = { [`${protocol.toUpperCase()}_PROXY`]: `${USER}@${proxy.host}` };
  const result = await run(`${protocol}://${server.host}`, env);

  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(result.stdout + result.stderr).not.toMatch(SECRETS);
  expect(proxy.requests).toMatchObject([
    { method: protocol === 'https' ? 'CONNECT' : 'GET', headers: { host: server.host, 'proxy-authorization': BASIC } },
  ]);
});

test('a bad proxy stops the run, and is not shown', async () => {
  const server = await serve(guarding);
  const { status, stderr } = await run(server.origin, { http_proxy: `socks5://${USER}@${server.host}` });

  expect([status, server.requests]).toEqual([2, []]);
  expect(stderr).toContain('http_proxy is not the URL of an http or https proxy');
  expect(stderr).not.toMatch(SECRETS);
});

test('a signal ends the wait for a tunnel', async () => {
  const [server, proxy] = [await serve(guarding), await serve(guarding, { tunnel: () => {} })];
  const { child, ended } = start(`https://${server.host}`, { https_proxy: proxy.origin });
  await eventually(() => proxy.requests.length).toBe(1);
  child.kill('SIGINT');

  expect(await ended).toMatchObject({ stderr: expect.not.stringContaining('no answer') });
});

describe.skipIf(spawnSync('openssl', ['version']).status !== 0)('over TLS', () => {
  function certificate(name) {
    const { root, path, read } = workspace();
    const args = `req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=${name}`;
    execFileSync('openssl', args.split(' '), { cwd: root, stdio: 'ignore' });
    return { tls: { key: read('key'), cert: read('cert') }, trust: { NODE_EXTRA_CA_CERTS: path('cert') } };
  }

  test.for(['http', 'https', 'no'])('links are served with %s proxy, which sees no token', async (kind) => {
    const { tls, trust } = certificate('IP:127.0.0.1');
    const server = await serve(guarding, { tls });
    const proxy = await serve(answering(502), { tls: kind === 'https' && tls, tunnel: tunnelTo(server) });
    const env = { ...trust, HTTPS_PROXY: kind === 'no' ? '' : `${kind}://${USER}@${proxy.host}` };
    const result = await run(server.origin, env, { 'i.m3u8': signedPlaylist(segments(12)) });

    expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining('12 of 12') });
    expect(result.stderr).not.toMatch(/warning/i);
    expect(proxy.requests.map(({ url }) => url)).toEqual(Array(kind === 'no' ? 0 : 13).fill(server.host));
    expect(server.requests.filter(({ headers }) => headers['proxy-authorization'])).toEqual([]);
  });

  test.for([
    ['localhost', '1 of 1'],
    ['127.0.0.1', 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ])("in a tunnel to %s, the certificate is held against the link's host", async ([host, says]) => {
    const { tls, trust } = certificate('DNS:localhost');
    const server = await serve(guarding, { tls });
    const proxy = await serve(answering(502), { tunnel: tunnelTo(server) });
    const { stderr } = await run(`https://${host}:${server.port}`, { ...trust, https_proxy: proxy.origin });

    expect(stderr).toContain(says);
  });
});

// These only choose a proxy, and connect to nothing.
describe('the choice of proxy', () => {
  const choose = (env, url = 'https://cdn.example.com/') => proxyFor(new URL(url), env);

  test.for([
    [{ https_proxy: 'a:1', HTTPS_PROXY: 'b:2' }, 'https', { host: 'a', port: 1, isTls: false }],
    [{ https_proxy: '', HTTPS_PROXY: 'https://b/' }, 'https', { host: 'b', port: 443, isTls: true }],
    [{ HTTP_PROXY: 'http://[::1]:80' }, 'http', { host: '::1', port: 80 }],
    [{ HTTP_PROXY: 'a:1' }, 'https', undefined],
    [{ HTTPS_PROXY: 'a:1' }, 'http', undefined],
    [{ HTTP_PROXY: 'a:1', REQUEST_METHOD: 'GET' }, 'http', undefined],
    [{ HTTPS_PROXY: 'socks5://a', no_proxy: '*', NO_PROXY: 'b' }, 'https', undefined],
  ])('%j for %s', ([env, protocol, proxy]) => {
    expect(choose(env, `${protocol}://cdn.example.com/`)).toEqual(proxy && expect.objectContaining(proxy));
  });

  test.for(['http://', 'a:port', 'ftp://a', 'http://user:12/34@a:1', 'http://user:#x@a:1'])(
    '%s is refused',
    (value) => {
      expect(() => choose({ HTTPS_PROXY: value })).toThrow(/^HTTPS_PROXY is not the URL/);
    },
  );

  test.for([
    ['example.com', 'cdn.example.com', true],
    ['.example.com', 'example.com', true],
    ['*.example.com', 'a.cdn.example.com', true],
    ['a, EXAMPLE.com. b', 'cdn.example.com', true],
    ['例子.example', 'cdn.例子.example', true],
    ['ample.com', 'example.com', false],
    ['cdn.example.com', 'example.com', false],
    [',.,', 'example.com', false],
    ['example.com:443', 'example.com', true],
    ['example.com:443', 'example.com:8443', false],
    ['192.0.2.0/24', '192.0.2.7', true],
    ['192.0.2.0/30,192.0.2.0/99,2.7', '192.0.2.7', false],
    ['::1', '[::1]:8443', true],
    ['[::1]:443', '[::1]:8443', false],
    ['2001:db8::/32', '[2001:db8::7]', true],
    ['localhost', '127.0.0.1', false],
  ])('NO_PROXY=%s covers %s: %s', ([list, host, isCovered]) => {
    expect(choose({ HTTPS_PROXY: 'a:1', NO_PROXY: list }, `https://${host}/`) === undefined).toBe(isCovered);
  });
});
