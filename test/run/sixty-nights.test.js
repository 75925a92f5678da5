// A seeded simulation of the nightly job. What is published is judged by the oracle, not by linkseal.
import { existsSync, rmSync, statSync, watch } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';
import { workspace } from '../support/cli.js';
import { authKey, BASE, NOW, playlist } from '../support/oracle.js';

const DAY = 86_400;
const [TTL, WINDOW] = [7 * DAY, 2 * DAY];
const MASTER = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nmedia.m3u8\n';
const ROTATIONS = [20, 45];

const nights = fc.sample(
  fc.record({
    changes: fc.array(
      fc.tuple(fc.constantFrom('write', 'write', 'withdraw'), fc.integer({ min: 1, max: 12 }), fc.nat(3)),
      { maxLength: 3 },
    ),
    /** After how many events in the target the run is killed. */
    killAfter: fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, fc.integer({ min: 1, max: 6 })),
  }),
  { seed: 60, numRuns: 60 },
);

function writeTitle(place, title, version) {
  place.write(`in/${title}/index.m3u8`, MASTER);
  place.write(`in/${title}/media.m3u8`, playlist(Array.from({ length: 50 }, (_, index) => `${version}-${index}.ts`)));
}

/** What the input is if each link has a token of this key that lasts until `expiry`. */
function asSigned(name, input, expiry, key) {
  const folder = `/v/${name.slice(0, name.indexOf('/') + 1)}`;
  return input.replace(/^[^#\n].*/gm, (link) => `${link}?${authKey(folder + link, expiry - NOW, key)}`);
}

const expiryIn = (text) => Number(/auth_key=(\d+)/.exec(text)[1]);

async function runAndKill(place, { key, secondaryKey, now }, events) {
  const flags = ['--base', BASE, '--now', String(now), '--ttl', '7d', '--renew-within', '2d', '--prune'];
  let left = events;
  const watcher = watch(place.path('out'), { recursive: true }, () => --left === 0 && run.child.kill('SIGKILL'));
  // A file may be gone before the watcher has looked at it.
  watcher.on('error', () => {});
  const run = place.start(['sign', 'in', '-o', 'out', ...flags], {
    env: { LINKSEAL_KEY: key, LINKSEAL_SECONDARY_KEY: secondaryKey },
  });
  await run.ended;
  watcher.close();
}

test('after each complete run every link is valid for the window, and nothing was rewritten that was not due', async () => {
  const place = workspace({ 'out/0/0-0.ts': 'media' });
  writeTitle(place, 0, 0);
  const totals = { written: 0, unchanged: 0, pruned: 0 };
  const documentsIn = (folder) => Object.entries(place.tree(folder)).filter(([name]) => name.endsWith('.m3u8'));
  const changedAt = (name) => statSync(place.path(`out/${name}`), { bigint: true }).ctimeNs;

  for (const [night, { changes, killAfter }] of nights.entries()) {
    for (const [change, title, version] of changes) {
      if (change === 'write') writeTitle(place, title, version);
      else rmSync(place.path(`in/${title}`), { recursive: true, force: true });
    }
    const generation = ROTATIONS.filter((first) => night >= first).length;
    const options = {
      key: `nightlykey${generation + 1}`,
      secondaryKey: `nightlykey${generation}`,
      now: NOW + night * DAY,
    };
    if (killAfter) {
      await runAndKill(place, options, killAfter);
      const orphanedMasters = documentsIn('out').filter(
        ([name]) =>
          existsSync(place.path(`in/${name}`)) && !existsSync(place.path(`out/${name.replace('index', 'media')}`)),
      );
      expect(orphanedMasters, `night ${night}`).toEqual([]);
      continue;
    }

    const before = new Map(documentsIn('out').map(([name, text]) => [name, { text, changed: changedAt(name) }]));
    const summary = await createSigner({ ...options, base: BASE, ttl: TTL, renewWithin: WINDOW }).signFiles(
      place.path('in'),
      { out: place.path('out'), prune: true },
    );
    const [inputs, outputs] = [place.tree('in'), place.tree('out')];
    expect(Object.keys(outputs).sort(), `night ${night}`).toEqual([...Object.keys(inputs), '0/0-0.ts'].sort());
    for (const [name, input] of Object.entries(inputs)) {
      const old = before.get(name);
      const wasGood =
        old &&
        expiryIn(old.text) > options.now + WINDOW &&
        old.text === asSigned(name, input, expiryIn(old.text), options.key);
      if (wasGood) expect(changedAt(name), `${name}, night ${night}`).toBe(old.changed);
      else expect(outputs[name], `${name}, night ${night}`).toBe(asSigned(name, input, options.now + TTL, options.key));
    }
    for (const count of Object.keys(totals)) totals[count] += summary[count];
  }
  expect(Math.min(...Object.values(totals))).toBeGreaterThan(10);
});
