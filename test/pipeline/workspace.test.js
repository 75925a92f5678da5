// The workspace's regions are unchecked. These inputs ask for more than a region holds.
import { expect, test } from 'vitest';
import * as layout from '../../src/kernel/layout.js';
import { wordsIn } from '../../src/kernel/struct.js';
import { signerWith } from '../support/library.js';
import { authKey, KEY, md5, NOW, playlist, signedPlaylist, typeC } from '../support/oracle.js';

const times = (count, item) => Array.from({ length: count }, (_, index) => item(index));

test('a huge token in the previous playlist is not copied to every link', () => {
  const stamp = `${NOW + 60}-${'r'.repeat(60_000)}-0`;
  const previous = playlist([`a.ts?auth_key=${stamp}-${md5(`/v/a.ts-${stamp}-${KEY}`)}`]);
  const names = Array(600).fill('a.ts');
  expect(signerWith().signText(playlist(names), { previous }) === signedPlaylist(names)).toBe(true);
});

test('long names that must be encoded, and are tried against many keys', () => {
  const secondaryKey = times(12, (index) => `oldkey${index}`);
  const lookalike = typeC('/x', 60).slice(0, -1);
  const links = times(600, () => lookalike + '潮'.repeat(5000));
  const expected = times(600, () => typeC(lookalike + '%E6%BD%AE'.repeat(5000)));
  expect(signerWith({ scheme: 'alibaba-c', secondaryKey }).signText(playlist(links)) === playlist(expected)).toBe(true);
});

test('more hosts and folders than the table of prefixes holds', () => {
  const links = times(20_000, (index) => [`https://h${index}.example.com/${'d'.repeat(200)}${index}/./a.ts`, index]);
  const signed = links.map(([link, index]) => `${link}?${authKey(`/${'d'.repeat(200)}${index}/a.ts`)}`);
  const text = playlist(links.map(([link]) => link));
  expect(signerWith({ host: '*.example.com' }).signText(text) === playlist(signed)).toBe(true);
});

test('a long base under many short links', () => {
  const folder = `/${'d'.repeat(2000)}/`;
  const names = times(5000, (index) => `${index}.ts`);
  const signer = signerWith({ scheme: 'alibaba-c', base: `https://cdn.example.com${folder}` });
  expect(signer.signText(playlist(names)) === playlist(names.map((name) => typeC(folder + name)))).toBe(true);
});

test('more distinct durations than the table of TTLs holds, of every length, each met twice', () => {
  const durations = times(6000, (index) => [
    `${index + 1}m${' '.repeat(index % 14)}${index % 7}s`,
    60 * (index + 1) + (index % 7),
  ]);
  const rows = durations.flatMap((duration, index) => [duration, durations[index >> 1]]);
  const catalog = (linkFor) => `url,ttl\n${rows.map(([text, ttl]) => `${linkFor(ttl)},${text}\n`).join('')}`;
  const signed = signerWith({ format: 'csv' }).signText(catalog(() => 'a.ts'));
  expect(signed === catalog((ttl) => `a.ts?${authKey('/v/a.ts', ttl)}`)).toBe(true);
});

test('the tables of the workspace do not overlap', () => {
  const sizeOf = (Struct) => 4 * wordsIn(Struct);
  expect(layout.ROWS + layout.MOST_ROWS * sizeOf(layout.Row)).toBeLessThanOrEqual(layout.EXPIRIES);
  expect(layout.PREFIXES + layout.MOST_PREFIXES * sizeOf(layout.UrlPrefix)).toBeLessThanOrEqual(layout.KNOWN_TTLS);
  expect(layout.CHARACTERS + layout.CHARACTERS_SIZE).toBeLessThanOrEqual(layout.MESSAGES);
});
