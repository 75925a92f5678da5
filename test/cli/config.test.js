import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { authKey, NOW, typeC } from '../support/oracle.js';

const [KEY_A, KEY_C] = ['keyofthefirst111', 'keyofthesecond22'];
const HOSTS = {
  'a.example.com': { keyFile: 'a.key', edgeTtl: '30m' },
  '*.c.example.com': { scheme: 'alibaba-c', keyEnv: 'C_KEY' },
};
const catalog = (...urls) => `title,url\n${urls.map((url) => `x,https://${url}\n`).join('')}`;
const PLAIN = catalog('a.example.com/1.mp4', 'eu.c.example.com/2.mp4', 'other.example.com/3.mp4');

function run(config, command, input, ...args) {
  const text = typeof config === 'string' ? config : JSON.stringify(config, null, 2);
  const place = workspace({ 'etc/cdn.json': text, 'etc/a.key': KEY_A });
  const all = [command, '--config', 'etc/cdn.json', '--now', String(NOW), '--json', ...args];
  return place.run(all, { input, env: { C_KEY: KEY_C } });
}

test('one run signs, verifies and strips a catalog that spans several CDNs', () => {
  const config = { version: 1, hosts: HOSTS };
  const signed = catalog(
    `a.example.com/1.mp4?${authKey('/1.mp4', 1800, KEY_A)}`,
    `eu.c.example.com${typeC('/2.mp4', 3600, KEY_C)}`,
    'other.example.com/3.mp4',
  );

  expect(run(config, 'sign', PLAIN)).toMatchObject({ status: 0, stdout: signed });
  expect(run(config, 'verify', signed).json()).toMatchObject({ verified: 2, skipped: 1, failed: 0 });
  expect(run(config, 'strip', signed).stdout).toBe(PLAIN);
});

const withHost = (fields) => ({ version: 1, hosts: { 'a.example.com': { keyEnv: 'C_KEY', ...fields } } });

test.for([
  ['no version', { hosts: HOSTS }, /^etc\/cdn.json: usage: .*"version": 1/],
  ['a later version', { version: 2, sites: [] }, /version 2 needs a newer linkseal/],
  ['an unknown field', { version: 1, hosts: HOSTS, ttl: 5 }, /unknown field "ttl"/],
  [
    "a host's unknown field",
    withHost({ edgeTTL: 5 }),
    /^etc\/cdn.json:4: usage: host "a.example.com": unknown field "edgeTTL"/,
  ],
  ['a bad value', withHost({ edgeTtl: 'soon' }), /: edgeTtl "soon" is not a duration/],
  ['a key', withHost({ key: KEY_A }), /"key" is not allowed/],
  ['two key sources', withHost({ keyFile: 'a.key' }), /either "keyFile" or "keyEnv"/],
  ['an unset variable', withHost({ keyEnv: 'NO_KEY' }), /no-key: .*NO_KEY is not set/],
  ['a stray comma', '{\n"version": 1,\n}', /^etc\/cdn.json:3: usage: this is not valid JSON/],
  [
    'one host written twice',
    { version: 1, hosts: { 'a.example.com': { keyFile: 'a.key' }, 'https://A.example.com/': { keyEnv: 'C_KEY' } } },
    /a.example.com.* twice/,
  ],
])('a config with %s is refused', ([, config, message]) => {
  expect(run(config, 'sign', PLAIN)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.for([
  ['--scheme', 'qiniu'],
  ['--host', 'b.example.com'],
  ['--base', 'https://b.example.com/'],
])('%s %s is refused beside a config', (args) => {
  const { status, stderr } = run({ version: 1, hosts: HOSTS }, 'sign', PLAIN, ...args);

  expect([status, stderr]).toEqual([2, expect.stringMatching(new RegExp(`^linkseal: usage: .*${args[0]}.*config`))]);
});
