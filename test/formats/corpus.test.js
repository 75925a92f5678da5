import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { Parser } from 'm3u8-parser';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { errorOf, signerWith } from '../support/library.js';
import { authKey, BASE, signedUrl } from '../support/oracle.js';

const CORPUS = fileURLToPath(new URL('../../../shared/corpus/', import.meta.url));
const isAbsent = !existsSync(CORPUS);
const named = (pattern) =>
  isAbsent ? [] : readdirSync(CORPUS, { recursive: true }).filter((name) => pattern.test(name));
const read = (name, encoding = 'utf8') => readFileSync(CORPUS + name, encoding);
const TOKEN = /[?&]auth_key=\d+-0-0-[\da-f]{32}/g;

/** What m3u8-parser reads, with every link taken out and listed. */
function readPlaylist(text) {
  const parser = new Parser({ uri: `${BASE}index.m3u8?Define2=x`, mainDefinitions: {} });
  parser.push(text.replace(/^\ufeff/, ''));
  parser.end();
  const links = [];
  const isLink = (key, value) =>
    /^(uri|serverUri|xAssetUri|xAssetList|xUri)$/i.test(key) && typeof value === 'string' && value !== '';
  const rest = JSON.stringify(parser.manifest, (key, value) => (isLink(key, value) ? links.push(value) : value));
  return { links, rest };
}

describe.skipIf(isAbsent)(
  `other projects' files${isAbsent ? ' (skipped: there is no corpus beside this checkout)' : ''}`,
  () => {
    test.for(named(/(?<!\/empty)\.m3u8$|Hls.*\.m3u$/))('m3u8-parser reads %s alike, with every link signed', (name) => {
      const before = readPlaylist(read(name));
      const after = readPlaylist(signerWith({ host: '*' }).signText(read(name), { format: 'hls' }));
      expect(after.rest).toBe(before.rest);
      const expected = before.links.map((link) => {
        const { protocol, pathname } = new URL(link, BASE);
        return protocol.startsWith('http') ? `${link}${link.includes('?') ? '&' : '?'}${authKey(pathname)}` : link;
      });
      expect(after.links).toEqual(expected);
    });

    test.for(named(/\.(m3u|pls|xspf)$/))('only the links of %s change, and all are signed', async (name) => {
      const out = workspace().path('signed');
      expect((await signerWith({ host: '*' }).signFiles(CORPUS + name, { out })).problems).toEqual([]);
      const signed = readFileSync(out, 'latin1');
      const unescaped = (text) => text.replace(TOKEN, '').replaceAll('%20', ' ');
      expect(unescaped(signed)).toBe(unescaped(read(name, 'latin1')));
      const links = signed.match(/(?<=^|^File\d+=|<location>|<image>|tvg-logo=")https?:[^|<"\r\n]*/gm) ?? [];
      for (const link of links) expect(link).toContain(authKey(new URL(link).pathname));
    });

    test.for(named(/csv-spectrum.*\.csv$/))('%s keeps its cells when a link column is added', (name) => {
      expect(errorOf(() => signerWith().signText(read(name), { format: 'csv' })).code).toBe('no-links');
      const records = parse(read(name), { raw: true });
      const text = records
        .map(({ raw }, index) => `${index === 0 ? 'url' : 'https://cdn.example.com/a'},${raw.trim()}\n`)
        .join('');
      const expected = JSON.parse(read(name.replace(/csv$/, 'json'))).map((row) => ({ url: signedUrl('/a'), ...row }));
      expect(parse(signerWith().signText(text), { columns: true })).toEqual(expected);
    });
  },
);
