import { createPrivateKey } from 'node:crypto';
import { expect, test } from 'vitest';
import { CDNS, ECDSA, ORIGIN, pemPair, RSA, signerFor } from '../support/cdn.js';
import { workspace } from '../support/cli.js';
import { NOW } from '../support/oracle.js';

const URL_A = `${ORIGIN}/vod/a/1.ts`;
const CLOUDFRONT = ['--scheme', 'cloudfront', '--key-id', 'KDEMO', '--now', String(NOW)];
const SIGNED = signerFor('cloudfront').signUrl(URL_A);
const PEM_LINES = RSA.privateKey
  .trim()
  .split('\n')
  .filter((line) => line.length > 8);

test.for([
  ['as it is', RSA.privateKey],
  ['in PKCS#1', createPrivateKey(RSA.privateKey).export({ type: 'pkcs1', format: 'pem' })],
  ['with CRLF', RSA.privateKey.replaceAll('\n', '\r\n')],
  ['with \\n for its line breaks', RSA.privateKey.replaceAll('\n', '\\n')],
  ['on one line', RSA.privateKey.replaceAll('\n', ' ')],
  ['before an older one', RSA.privateKey + ECDSA.publicKey],
])('a PEM %s signs from the variable and from a file', ([, pem]) => {
  const place = workspace({ 'key.pem': pem });
  expect(place.run(['url', URL_A, ...CLOUDFRONT], { env: { LINKSEAL_KEY: pem } }).stdout).toBe(`${SIGNED}\n`);
  expect(place.run(['url', URL_A, ...CLOUDFRONT, '--key-file', 'key.pem']).stdout).toBe(`${SIGNED}\n`);
});

test('public keys explain a link, and say what it opens', () => {
  const signed = signerFor('cloudfront', { scope: 'folder' }).signUrl(URL_A);
  const env = { LINKSEAL_KEY: ECDSA.publicKey + RSA.publicKey };
  const { status, stdout } = workspace().run(['explain', signed, '--scheme', 'cloudfront', '--now', String(NOW)], {
    env,
  });
  expect(status).toBe(0);
  expect(stdout).toContain(`opens    ${ORIGIN}/vod/a/*\n`);
  expect(stdout).toContain('(key 2)');
});

test.for([
  ['cloudfront', '', /needs --key-id/],
  ['cloudfront', '--key-id K', /is a public key/, RSA.publicKey],
  ['cloudfront', '--key-id K', /key for cloudfront must be an RSA/, 'plainkey'],
  ['cloudfront', '--key-id K', /key for cloudfront must be an RSA/, pemPair('ed25519').privateKey],
  ['cloudfront', '--key-id K', /cut short/, RSA.privateKey.slice(0, 900)],
  ['cloudfront', '--key-id K --hash md5', /--hash "md5"/],
  ['cloudfront', '--key-id K --expires 2039-01-01T00:00:00Z', /2147483647.*--expires/],
  ['cloudfront', '--key-id K --ip ::1', /--ip must be IPv4/],
  ['cloudfront', '--key-id K --scope /a*/', /holds \*/],
  ['akamai', '', /key for akamai must be an even number of hex/, 'abc'],
  ['akamai', '--key-id K', /--key-id means nothing to akamai/],
  ['akamai', '--edge-ttl 1h', /--edge-ttl means nothing to akamai/],
  ['akamai', '--scope vod', /--scope "vod" must be/],
  ['akamai', '--scope /a~b/', /holds ~/],
  ['akamai', '--ip 1.2.3', /--ip "1.2.3"/],
  ['akamai', '--salt pepper', /LINKSEAL_SALT/],
  ['google-cdn', '--key-id k', /16 bytes/, 'c2hvcnQ='],
  ['google-cdn', '--key-id k --token-in path', /--token-in means nothing/],
  ['google-media-cdn', '--key-id k --token-in path', /--scope/],
  ['bunny', '', /not a PEM/, RSA.privateKey],
  ['cloudflare', '', /needs --edge-ttl/],
  ['fastly', '', /zero byte/, 'YQBi'],
  ['fastly', '--scope folder', /cloudfront, akamai, google-cdn, google-media-cdn, bunny, tencent-vod/],
  ['tencent-vod', '--scope /vod/', /--scope cannot be a path/],
  ['s3', '--key-id K', /needs --region/],
  ['s3', '--key-id K --region r --ttl 8d', /604800.*--ttl/],
  ['oss', '--key-id K --region r', /needs --bucket/],
  ['oss', '--key-id K --bucket b --region oss-cn-hangzhou', /no oss-/],
  ['alibaba-a', '--hash sha256', /--hash means nothing/, 'plainkey'],
])('%s %s is refused: %s', ([scheme, flags, message, key = CDNS[scheme].key]) => {
  const args = ['url', URL_A, '--scheme', scheme, ...flags.split(' ').filter(Boolean)];
  const { status, stdout, stderr } = workspace().run(args, { env: { LINKSEAL_KEY: key } });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain(key.split('\n')[1] ?? key);
});

test('a link at the root, or outside the scope, is a bad link', () => {
  const run = (...args) =>
    workspace().run(['url', '--scheme', 'akamai', ...args], { env: { LINKSEAL_KEY: CDNS.akamai.key } });
  expect(run(`${ORIGIN}/1.ts`, '--scope', 'folder')).toMatchObject({ status: 1, stdout: '' });
  expect(run(URL_A, '--scope', '/vod/b/')).toMatchObject({ status: 1, stdout: '' });
});

test.for([
  ['the key file', ['url', URL_A, '--key-file', RSA.privateKey]],
  ['an argument', ['url', RSA.privateKey]],
  ['the key ID', ['url', URL_A, '--key-id', RSA.privateKey]],
  ['a URL', ['explain', `${ORIGIN}/${PEM_LINES[3]}`]],
])('a PEM that is given as %s is not shown', ([, [command, ...args]]) => {
  const { status, stdout, stderr } = workspace().run([command, ...CLOUDFRONT, ...args], {
    env: { LINKSEAL_KEY: RSA.privateKey },
  });
  expect(status).not.toBe(0);
  for (const line of PEM_LINES) expect(stdout + stderr).not.toContain(line.slice(0, 20));
});

test('secrets come from their variables, which other schemes do not mind', () => {
  const run = (scheme, ...args) => {
    const env = { LINKSEAL_KEY: CDNS[scheme].key, LINKSEAL_SALT: 'zq', LINKSEAL_SESSION_TOKEN: 'made/up' };
    return workspace()
      .run([...args, '--scheme', scheme, '--now', String(NOW)], { env })
      .stdout.trim();
  };
  const salted = signerFor('akamai', { salt: 'zq' }).signUrl(URL_A);
  expect(run('akamai', 'url', URL_A)).toBe(salted);
  expect(run('akamai', 'explain', salted)).toContain('~salt=<salt>\n');
  expect(run('s3', 'url', URL_A, '--key-id', 'K', '--region', 'r')).toContain('&X-Amz-Security-Token=made%2Fup&');
  expect(run('fastly', 'url', `${URL_A}?v=1`)).toBe(signerFor('fastly').signUrl(`${URL_A}?v=1`));
  expect(run('fastly', 'url', `${URL_A}?v=1`, '--no-sign-query')).toBe(
    signerFor('fastly').signUrl(URL_A).replace('?', '?v=1&'),
  );
});

test('a config gives each host its options and names its secrets', () => {
  const config = (akamai) =>
    JSON.stringify({
      version: 1,
      hosts: {
        'cdn.example.com': { scheme: 'cloudfront', keyId: 'KDEMO', keyFile: 'key.pem' },
        'cdn.example.net': { scheme: 'akamai', scope: 'folder', keyEnv: 'AKAMAI_KEY', ...akamai },
      },
    });
  const place = workspace({
    'key.pem': RSA.privateKey,
    'good.json': config({ saltEnv: 'MY_SALT' }),
    'bad.json': config({ salt: 'pepper' }),
  });
  const other = URL_A.replace('.com', '.net');
  const run = (file) =>
    place.run(['url', URL_A, other, '--config', file, '--now', String(NOW)], {
      env: { AKAMAI_KEY: CDNS.akamai.key, MY_SALT: 'pepper' },
    });
  expect(run('good.json').stdout).toBe(
    `${SIGNED}\n${signerFor('akamai', { scope: 'folder', salt: 'pepper' }).signUrl(other)}\n`,
  );
  expect(run('bad.json').stderr).toMatch(/use "saltEnv"/);
});
