import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';

const WITHOUT_KEY = { env: { LINKSEAL_KEY: undefined } };

test('measures a file with no key and no host named, and writes nothing', () => {
  const files = { 'c.csv': 'url,ttl\na.mp4,60\nhttps://media.example.net/b.mp4,2h\n' };
  const place = workspace(files);
  const run = place.run(['bench', 'c.csv', '--scheme', 'tencent-d', '--json'], WITHOUT_KEY);

  expect([run.status, run.stderr]).toEqual([0, '']);
  const { hashesPerSecond, linksPerSecond, ...rest } = run.json();
  expect(rest).toMatchObject({ scheme: 'tencent-d', input: 'c.csv', links: 2, bytes: files['c.csv'].length });
  const rates = [
    hashesPerSecond.core,
    hashesPerSecond.nodeCrypto,
    linksPerSecond.signed,
    linksPerSecond.signedAndVerified,
  ];
  for (const rate of rates) expect(rate).toBeGreaterThan(0);
  expect(place.tree()).toEqual(files);
});

test.for([
  ['a bad row', 'bad.csv', 1, 'bad.csv:2: bad-ttl'],
  ['a missing file', 'none.csv', 2, 'none.csv: io'],
  ['a folder', '.', 2, 'name a file'],
])('%s is reported before anything is timed', ([, input, status, words]) => {
  const run = workspace({ 'bad.csv': 'url,ttl\na.mp4,soon\n' }).run(['bench', input], WITHOUT_KEY);
  expect(run).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(words) });
});
