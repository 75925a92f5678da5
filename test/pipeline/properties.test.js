import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SCHEME_NAMES } from '../../src/schemes/registry.js';
import { CDNS } from '../support/cdn.js';
import { cutAt, SEEDED, signChunks, signerWith } from '../support/library.js';
import { playlist, signedPlaylist } from '../support/oracle.js';

const FIXTURES = new URL('../../fixtures/', import.meta.url);
const names = readdirSync(FIXTURES, { recursive: true }).filter(
  (name) => name.includes('.') && !name.endsWith('.xlsx'),
);

test.for(names)('the output for %s does not depend on where chunks are cut', async (name) => {
  const text = readFileSync(new URL(name, FIXTURES), 'utf8');
  for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    const whole = await signChunks([bytes]);
    expect(whole.length).toBeGreaterThan(bytes.length);
    const property = fc.asyncProperty(fc.array(fc.nat(), { maxLength: 60, size: 'max' }), async (cuts) => {
      expect(await signChunks(cutAt(bytes, cuts))).toEqual(whole);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 25 });
  }
});

test('a document of many blocks and batches is right wherever it is cut', async () => {
  const segments = Array.from({ length: 20_000 }, (_, index) => `${'x'.repeat(index % 90)}${index}.ts`);
  const crlf = (text) => text.replaceAll('\n', '\r\n');
  const expected = crlf(signedPlaylist(segments));
  const property = fc.asyncProperty(fc.array(fc.nat(), { minLength: 1 }), async (cuts) => {
    expect(String(await signChunks(cutAt(Buffer.from(crlf(playlist(segments))), cuts))) === expected).toBe(true);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 8 });
});

test('line numbers do not depend on where a CRLF is cut', async () => {
  const bytes = Buffer.from('a.ts\r\nb.ts\r\n\r\nc\\.ts\r\n');
  for (let cut = 0; cut < bytes.length; cut++) {
    await expect(signChunks(cutAt(bytes, [cut]), { format: 'hls' })).rejects.toMatchObject({ line: 4 });
  }
});

test.for(SCHEME_NAMES)('strip undoes sign under %s', (scheme) => {
  const isInPath = /-[bc]$/.test(scheme);
  const lead = fc.constantFrom('/', 'https://cdn.example.com/', ...(isInPath ? [] : ['', '../']));
  // bunny writes a query anew, and the object stores a `+` in a path.
  const queries = { 'alibaba-f': [], bunny: ['?x=1'] }[scheme] ?? ['?x=1', '?x=%2B&y&#z'];
  const tail = fc.constantFrom('', '#t=1', ...queries);
  const link = fc
    .tuple(lead, fc.stringMatching(/^[a-z]([\w~+-]|%[4-7A-F][\da-f]|\/[a-z]){0,30}$/), tail)
    .map((parts) => (/^(s3|oss)$/.test(scheme) ? parts.join('').replaceAll('+', '-') : parts.join('')));
  const signer = signerWith({ scheme, ...CDNS[scheme] });
  const property = fc.property(fc.array(link, { minLength: 1 }), (links) => {
    const signed = signer.signText(playlist(links));
    expect(signer.verifyText(signed).verified).toBe(links.length);
    expect(signer.stripText(signed)).toBe(playlist(links));
  });
  fc.assert(property, { ...SEEDED, numRuns: 40 });
});

test('streams that take turns do not disturb each other', async () => {
  const segments = Array.from({ length: 2000 }, (_, index) => `${index}.ts`);
  const chunks = cutAt(
    Buffer.from(playlist(segments)),
    Array.from({ length: 50 }, (_, index) => index * 701),
  );
  const folders = ['/a/', '/b/', '/c/'];
  const outputs = await Promise.all(
    folders.map((folder) => signChunks(chunks, { base: `https://cdn.example.com${folder}` })),
  );
  expect(outputs.map(String)).toEqual(folders.map((folder) => signedPlaylist(segments, folder)));
});
