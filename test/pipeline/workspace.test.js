// The workspace's regions are unchecked. These inputs ask for more than a region holds.
import { expect, test } from 'vitest';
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
