// The workspace's regions are unchecked. These inputs ask for more than a region holds.
import { expect, test } from 'vitest';
import { stencilled } from '../../src/kernel/stencil.js';
import { signerWith } from '../support/library.js';
import { KEY, md5, NOW, playlist, signedPlaylist, typeC } from '../support/oracle.js';

test('a huge token in the previous playlist is not copied to every link', () => {
  const stamp = `${NOW + 60}-${'r'.repeat(60_000)}-0`;
  const previous = playlist([`a.ts?auth_key=${stamp}-${md5(`/v/a.ts-${stamp}-${KEY}`)}`]);
  const names = Array(600).fill('a.ts');
  expect(signerWith().signText(playlist(names), { previous }) === signedPlaylist(names)).toBe(true);
});

test('names are not encoded again for the stencil of each old key', () => {
  const oldKeys = Array.from({ length: 12 }, (_, index) => `oldkey${index}`);
  const examples = oldKeys.map((key) => typeC('/a.ts', 60, key));
  const plain = [...examples, ...Array(340 - examples.length).fill('/a.ts')];
  const lookalike = typeC('/x', 60).slice(0, -1);
  const links = [...plain, ...Array(1024).fill(lookalike + '潮'.repeat(150))];
  const expected = [...Array(340).fill('/a.ts'), ...Array(1024).fill(lookalike + '%E6%BD%AE'.repeat(150))];
  const signer = signerWith({ scheme: 'alibaba-c', secondaryKey: oldKeys, verify: false });
  expect(signer.signText(playlist(links)) === playlist(expected.map((path) => typeC(path)))).toBe(true);
  expect(stencilled.length).toBeLessThan(stencilled.size);
});
