import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { BASE, FIXED } from '../support/oracle.js';
import { importingTitle, library, under } from '../support/workloads.js';
import { buildZip } from '../support/zip.js';

const [many, title] = [library(7, 2), importingTitle()];
const INPUT = { ...many.input, ...title.input };
const OUTPUT = { ...many.output, ...title.output };
const ZIP = buildZip(Object.entries({ ...INPUT, 'a.ts': 'media' }).map(([name, data]) => ({ name, data })));

function share(place, input, shard, out) {
  const run = place.run(['sign', input, ...FIXED, '--shard', shard, '-o', out, '--json']);
  expect(run.json()).toMatchObject({ problems: [], warnings: [] });
  return place.tree(out);
}

test.for([
  ['in', OUTPUT],
  ['in.zip', { ...OUTPUT, 'a.ts': 'media' }],
])('the shares of %s are disjoint and even, and make up one whole run', ([input, whole]) => {
  const place = workspace({ ...under('in', INPUT), 'in.zip': ZIP });
  const shares = [1, 2, 3].map((index) => share(place, input, `${index}/3`, `out${index}`));

  expect(shares.flatMap(Object.keys).sort()).toEqual(Object.keys(whole).sort());
  expect(Object.assign({}, ...shares)).toEqual(whole);
  expect(shares.map((files) => Object.keys(files).filter((name) => name in OUTPUT).length)).toEqual([3, 3, 3]);
  // The parent is in another share than the playlist that imports from it.
  expect(shares.map((files) => ['hd/index.m3u8', 'master.m3u8'].filter((name) => name in files).length)).toEqual([
    1, 1, 0,
  ]);
});

test('a retried share gives the same bytes, whatever order its inputs come in', () => {
  const place = workspace(under('in', many.input));
  const first = share(place, 'in', '2/3', 'first');
  const reversed = Object.keys(under('in', many.input)).reverse();
  place.run(['sign', ...reversed, ...FIXED, '--shard', '2/3', '-o', 'again']);

  expect(place.tree('again')).toEqual(first);
});

test('an empty share is no failure', () => {
  const place = workspace(under('in', many.output));

  expect(place.run(['verify', 'in', ...FIXED, '--shard', '9/9']).status).toBe(0);
});

test('warns that shares need a fixed clock', () => {
  const run = workspace(under('in', INPUT)).run(['sign', 'in', '--base', BASE, '--shard', '1/2', '-o', 'out']);

  expect(run.stderr).toMatch(/warning: .*fixed --now/);
});

test('one share may not replace a whole archive', () => {
  const run = workspace({ 'in.zip': ZIP }).run(['sign', 'in.zip', ...FIXED, '--shard', '1/2', '--in-place']);

  expect([run.status, run.stderr]).toEqual([2, expect.stringContaining('would replace the whole archive')]);
});
