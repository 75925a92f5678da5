import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowReader } from '../../src/formats/csv/row-reader.js';
import { input, viewOf } from '../../src/kernel/memory.js';
import { Charset } from '../../src/text/charset.js';
import { errorOf, SEEDED, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, signedUrl } from '../support/oracle.js';

const URL_A = 'https://cdn.example.com/a.mp4';
const csv = (text, options) => signerWith(options).signText(text, { format: 'csv' });

function cellsOf(text, delimiter) {
  input.clear();
  input.putText(text, 'utf8');
  const reader = new RowReader(delimiter, new Charset());
  const rows = [];
  for (let at = input.start; at < input.end; ) {
    at = reader.read(at, input.end, true);
    const cell = (_, index) => {
      reader.select(index);
      const raw = viewOf(reader.cellStart, reader.cellEnd).toString();
      return reader.isQuoted ? raw.slice(1, -1).replaceAll('""', '"') : raw;
    };
    if (reader.cellCount > 0) rows.push(Array.from({ length: reader.cellCount }, cell));
  }
  return rows;
}

test('the scanner sees the cells that csv-parse sees', () => {
  const cell = fc
    .array(fc.constantFrom('a', ' ', ',', ';', '\t', '"', '\n', '\r\n', '课', URL_A), { maxLength: 5 })
    .map((parts) => parts.join(''));
  const table = fc.array(fc.array(cell, { minLength: 1, maxLength: 40 }), { minLength: 1 });
  const dialect = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    record_delimiter: fc.constantFrom('\n', '\r\n', '\r'),
    quoted: fc.boolean(),
    eof: fc.boolean(),
  });
  const property = fc.property(table, dialect, (rows, options) => {
    const text = stringify(rows, { ...options, quoted_match: /[\r\n]/ });
    const { delimiter } = options;
    expect(cellsOf(text, delimiter)).toEqual(
      parse(text, { delimiter, record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true }),
    );
  });
  fc.assert(property, SEEDED);
});

test.for([
  ['semicolons and commas in titles', 'title;url;ttl\na, b, c;@;60\n'],
  ['tabs', 'title\turl\tttl\n\t@\t60'],
  ['bars', 'title|url|ttl\na|@|60\n'],
  ['a mark before a quoted header', '\ufeff"ttl","url"\n"60","@"\n'],
  ['title rows', 'Video links\nExported, today\n,,\nid,Play URL,ttl\n1,@,60\n'],
  ['a title that ends like a heading', 'Download link,,\nid,url,ttl\n1,@,60\n'],
  ['blank rows and mixed line ends', '\nurl,ttl\r\n\r\n,\r@,60\n\n'],
  ['padded cells', ' url , ttl \n  " @\u3000" ,\u00a060 \n'],
  ['an unknown heading', '视频,ttl\n@,60\n'],
  ['a repeated header', 'url,ttl\n@,60\nurl,ttl\n@,60\n'],
  ['stray quotes in titles', 'title,url,ttl\n12" disc,@,60\n"Go" again,@,60\n'],
  ['short rows', 'url,ttl,note\n@,60\n'],
])('a catalog with %s', ([, text]) => {
  expect(csv(text.replaceAll('@', URL_A))).toBe(text.replaceAll('@', signedUrl('/a.mp4', 60)));
});

test.for(['@', '1,@\n2,@', '@;60\n@;60', 'Title\n1;@\n2;@\n3;@\n'])('%j has no header', (text) => {
  expect(csv(text.replaceAll('@', URL_A))).toBe(text.replaceAll('@', signedUrl('/a.mp4')));
});

test('a single column is not cut at a semicolon in its links', () => {
  expect(csv(`url\n${URL_A};v=1\n${URL_A};v=2\n`)).toBe(
    `url\n${signedUrl('/a.mp4;v=1')}\n${signedUrl('/a.mp4;v=2')}\n`,
  );
});

test('--column picks the columns, by name or number', () => {
  const text = (path, poster) => `id,Path,poster\n1,${path},${poster}\n`;
  const signed = text(`a.mp4?${authKey('/v/a.mp4')}`, URL_A);
  for (const column of ['path', 2]) expect(csv(text('a.mp4', URL_A), { column })).toBe(signed);
  expect(csv('1,a.mp4', { column: 2 })).toBe(`1,a.mp4?${authKey('/v/a.mp4')}`);
});

test('quotes are added only where the new value needs them', () => {
  const options = { base: 'https://cdn.example.com/x,y/', absolute: true };
  expect(csv('url,n\n a.mp4 ,1\n/a.mp4,2\n', options)).toBe(
    `url,n\n" ${signedUrl('/x,y/a.mp4')} ",1\n${signedUrl('/a.mp4')},2\n`,
  );
});

test('a doubled quote in a link is one quote', () => {
  expect(csv('url\n"a"".mp4?q=""x"""\n')).toBe(`url\n"a%22.mp4?q=""x""&${authKey('/v/a%22.mp4')}"\n`);
});

test('a sentence that starts with a URL is left, with a warning', () => {
  const { output, warnings } = signKeepingGoing(`note,x\n${URL_A} is good,https://cdn.example.com/a b.mp4\n`, {
    format: 'csv',
  });
  expect(output).toBe(`note,x\n${URL_A} is good,${signedUrl('/a%20b.mp4')}\n`);
  expect(warnings).toEqual([expect.stringContaining('use column')]);
});

test('a row that is wider than its header is warned of', () => {
  expect(signKeepingGoing(`url,id\nhttps://cdn.example.com/a,b.mp4,1\n`).warnings).toEqual([
    expect.stringMatching(/^line 2: .*more cells/),
  ]);
});

test.for([
  ['an unclosed quote', `title,url\n"a\nb",${URL_A}\n"c,${URL_A}\n`, {}, 'syntax', 4, 'not closed'],
  ['a quote that swallows a row', `title,url\n"a,${URL_A}\n"b",${URL_A}\n`, {}, 'syntax', 2, 'not closed'],
  ['two links in a cell', `url\n${URL_A} ${URL_A}\n`, {}, 'syntax', 2, 'beside other text'],
  ['a link in a formula', `url\n"=HYPERLINK(""${URL_A}"")"\n`, {}, 'syntax', 2, 'beside other text'],
  ['no link', 'id,name\n1,a\n', {}, 'no-links', 1, '"id", "name"'],
  ['a missing column', `id,url\n1,${URL_A}\n`, { ttlColumn: 'life' }, 'no-links', 1, '"id", "url"'],
  ['two TTL columns', `ttl,url,TTL\n1,${URL_A},2\n`, {}, 'syntax', 1, 'ttlColumn'],
])('%s is refused', ([, text, options, code, line, says]) => {
  expect(errorOf(() => csv(text, options))).toMatchObject({ code, line, message: expect.stringContaining(says) });
});

test("new quotes enclose a stray byte-order mark, but not the file's own", () => {
  const options = { base: 'https://cdn.example.com/x,y/', absolute: true, column: 1 };
  const signed = signedUrl('/x,y/a.mp4');
  expect(csv('\ufeffa.mp4\n\ufeffa.mp4\n', options)).toBe(`\ufeff"${signed}"\n"\ufeff${signed}"\n`);
});
