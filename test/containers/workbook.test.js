import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Edits } from '../../src/containers/workbook/edits.js';
import { cutAt, SEEDED, signerWith } from '../support/library.js';
import { authKey, NOW, signedUrl, typeC } from '../support/oracle.js';
import {
  cellsOf,
  EVERY_KIND,
  formula,
  inline,
  partsOf,
  STYLE,
  shared,
  streamOf,
  styled,
  unzipped,
  zipOf,
} from '../support/workbook.js';

const A = 'https://cdn.example.com/v/a.mp4';
const B = 'https://cdn.example.com/v/b.mp4';
const SHEET = 'xl/worksheets/sheet1.xml';
const STRINGS = 'xl/sharedStrings.xml';
const signedA = (ttl) => signedUrl('/v/a.mp4', ttl);
const until = (time) => Date.parse(time) / 1000 - NOW;
const places = (findings) => findings.map(({ code, sheet, cell }) => `${code} ${sheet}${cell ? `!${cell}` : ''}`);

async function run(method, parts, options) {
  const out = new PassThrough();
  const written = buffer(out);
  const input = streamOf(...(Array.isArray(parts) ? parts : [zipOf(parts)]));
  const summary = await signerWith({ timezone: 'UTC', ...options })[method](input, { out });
  out.end();
  const zip = await written;
  return { ...summary, zip, parts: zip.length > 0 ? unzipped(zip) : undefined };
}
const sign = (parts, options) => run('signFiles', parts, options);
const verify = (parts, options) => signerWith(options).verifyFiles(streamOf(zipOf(parts)));

afterEach(() => vi.restoreAllMocks());

test('a link is signed wherever it stands, with the lifetime of its row', async () => {
  const { zip, parts, ...summary } = await sign(EVERY_KIND);
  const cell = await cellsOf(zip);

  expect(summary).toMatchObject({ files: 1, signed: 7, verified: 7, failed: 0, warnings: [] });
  expect(cell('A3').value).toBe(signedA(60));
  expect(cell('D3').value).toEqual({ formula: `HYPERLINK("${signedA(60)}","Play")`, result: 'Play' });
  expect(cell('A4').value).toBe(signedA(43_200));
  expect(cell('D4').value).toEqual({ formula: 'HYPERLINK(A4)', result: signedA(43_200) });
  expect(cell('A5').value.richText).toEqual([
    { text: 'https://cdn.example.com/v/' },
    { text: `%E8%AF%BE%201.mp4?${authKey('/v/%E8%AF%BE%201.mp4', until('2027-03-05T12:00Z'))}`, font: { bold: true } },
    { text: '' },
  ]);
  expect(cell('A6').value).toBe(`b.mp4?x=1&y=2&${authKey('/v/b.mp4', 7200)}`);
  expect(cell('A7').value).toEqual({ text: 'Watch', hyperlink: signedA(90) });
  expect(cell('A8').value).toEqual({ text: 'Watch', hyperlink: signedA(120) });
  expect(Object.keys(parts)).toEqual(Object.keys(EVERY_KIND));
  const changed = Object.keys(parts).filter((name) => parts[name] !== EVERY_KIND[name]);
  expect(changed).toEqual([SHEET, 'xl/worksheets/_rels/sheet1.xml.rels', STRINGS]);
  expect(await verify(parts)).toMatchObject({ verified: 7, failed: 0, warnings: [] });
});

test('signing again, or stripping, leaves no old token in any part', async () => {
  const { parts } = await sign(EVERY_KIND);
  const tokens = Object.values(parts)
    .join()
    .match(/[\da-f]{32}/g);
  const unused = { ...parts, [STRINGS]: parts[STRINGS].replace('</sst>', `<si><t>${signedA(60)}</t></si></sst>`) };

  const again = Object.values((await sign(unused, { now: NOW + 5, timezone: '+01:00' })).parts).join();
  expect(tokens.filter((token) => again.includes(token))).toEqual([]);
  const stripped = await run('stripFiles', unused);
  expect(stripped.stripped).toBe(7);
  expect(Object.values(stripped.parts).join()).not.toContain('auth_key');
});

test('verify names the cell of each bad link', async () => {
  const { problems } = await verify(partsOf({ One: [['url'], [signedA()]], 'No 2': [['x', 'url'], [], [1, A]] }));
  expect(problems).toMatchObject([{ code: 'unsigned', sheet: 'No 2', cell: 'B3', line: 3 }]);
});

test('a string that other cells share stays theirs', async () => {
  const parts = partsOf({
    One: [
      ['name', 'url'],
      ['a.mp4', 'a.mp4'],
      [null, 'a.mp4'],
    ],
    Two: [['url'], ['a.mp4']],
  });
  const signed = await sign(parts, { sheet: 'one' });
  const cell = await cellsOf(signed.zip);

  const link = `a.mp4?${authKey('/v/a.mp4')}`;
  expect([cell('A2'), cell('B2'), cell('B3'), cell('A2', 'Two')].map(String)).toEqual(['a.mp4', link, link, 'a.mp4']);
  expect(signed.parts[STRINGS]).toContain('uniqueCount="4"');
  expect(signed.parts['xl/worksheets/sheet2.xml']).toBe(parts['xl/worksheets/sheet2.xml']);
  expect((await sign(parts, { sheet: 'Three' })).problems[0].message).toMatch(
    /sheet "Three" names no sheet.*"One", "Two"/,
  );
});

test.for([
  ['a date', 'expires', styled(46451, STYLE.date), {}, until('2027-03-05T00:00+08:00')],
  ['a date from 1904', 'expires', styled(44989.75, STYLE.date), { date1904: true }, until('2027-03-05T18:00+08:00')],
  ['a rounded time', 'expires', styled(46451.66666666666, STYLE.chineseDate), {}, until('2027-03-05T16:00+08:00')],
  [
    'an ISO cell',
    'expires',
    { attributes: 't="d"', xml: '<v>2027-03-05T00:00:00Z</v>' },
    {},
    until('2027-03-05T00:00Z'),
  ],
  ['Unix seconds', 'expires', styled('1.8000009E9', 0), {}, 900],
  ['hours', 'ttl', styled(1.5, STYLE.hours), {}, 129_600],
  ['a unit in the format', 'ttl', styled(7, STYLE.days), {}, 604_800],
  ['a result', 'ttl', { attributes: '', xml: '<f>60*5</f><v>300</v>' }, {}, 300],
  ['an empty result', 'ttl', formula('""', ''), {}, 3600],
])('a lifetime can be %s', async ([, heading, value, options, ttl]) => {
  const { zip } = await sign(
    partsOf(
      {
        S: [
          ['url', heading],
          [A, value],
        ],
      },
      options,
    ),
    { timezone: 'Asia/Shanghai' },
  );
  expect((await cellsOf(zip))('A2').value).toBe(signedA(ttl));
});

test('a bad lifetime is shown in its own cell, and holds the workbook back unless keepGoing is set', async () => {
  const rows = [
    ['url', 'ttl', 'expires'],
    [A, 'soon\nor later'],
    [A, formula('60*5')],
    [A, null, styled(46451, STYLE.date)],
    [A, 60],
  ];
  const refused = await sign(partsOf({ S: rows }), { timezone: undefined });
  expect(places(refused.problems)).toEqual(['bad-ttl S!B2', 'bad-ttl S!B3', 'bad-expiry S!C4']);
  expect(refused.problems[2].message).toMatch(/link in A4.*no time zone/);
  expect(refused.zip).toHaveLength(0);

  const cell = await cellsOf((await sign(partsOf({ S: rows }), { timezone: undefined, keepGoing: true })).zip);
  expect([cell('A2').value, cell('A5').value]).toEqual([A, signedA(60)]);
});

test.for([
  [`HYPERLINK("${A}")`, A, `HYPERLINK("${signedA()}")`, signedA()],
  [`hyperlink( "${A}" , "${A}")`, A, `hyperlink( "${signedA()}" , "${signedA()}")`, signedA()],
  [`IF(C2="x,""(",0,HYPERLINK("${A}","a"&C2))`, 'a', `IF(C2="x,""(",0,HYPERLINK("${signedA()}","a"&C2))`, 'a'],
  [`"${A}"`, A, `"${signedA()}"`, signedA()],
])('the formula %s is signed', async ([source, result, signedSource, signedResult]) => {
  const { zip, warnings } = await sign(partsOf({ S: [['url'], [formula(source, result)]] }));
  expect((await cellsOf(zip))('A2').value).toEqual({ formula: signedSource, result: signedResult });
  expect(warnings).toEqual([]);
});

test.for([
  ['"https://cdn.example.com/v/"&C2', B, true],
  ['HYPERLINK(CONCATENATE(C1,C2),"Play")', 'Play', true],
  ['VLOOKUP(C2,D:E,2)', B, true],
  ['_xlfn.IMAGE("https://cdn.example.com/a.jpg")', undefined, true],
  ['HYPERLINK("https://other.example/"&C2,"Go")', 'Go', false],
  ['HYPERLINK("#S!A"&C2,"Go")', 'Go', false],
  ['HYPERLINK(\'S (2)\'!$A$2,"Play")', 'Play', false],
  ['LEN(A2)', '31', false],
])('whether the formula %s is said to build a link', async ([source, result, isWarned]) => {
  const { warningDetails } = await sign(
    partsOf({
      S: [
        ['url', 'x'],
        [A, formula(source, result)],
      ],
    }),
  );
  expect(places(warningDetails)).toEqual(isWarned ? ['missed-link S!B2'] : []);
});

test('a workbook whose links are all built says so', async () => {
  const { problems } = await sign(partsOf({ S: [['url'], [formula('B2&C2')]] }));
  expect(problems).toMatchObject([
    { code: 'no-links', cell: 'A2', message: expect.stringMatching(/paste it as values/) },
  ]);
});

test('cells that share a formula share its token', async () => {
  const first = formula(`HYPERLINK("${A}")`, A, ' t="shared" ref="A2:A4" si="0"');
  const later = formula('', A, ' t="shared" si="0"');
  const signed = await sign(
    partsOf({
      S: [
        ['url', 'ttl'],
        [first, 60],
        [later, 60],
        [later, 90],
      ],
    }),
  );
  expect((await cellsOf(signed.zip))('A3').result).toBe(signedA(60));
  expect(places(signed.warningDetails)).toEqual(['unused-column S!A4']);
});

test('a formula that Excel would no longer open is refused', async () => {
  const { problems } = await sign(partsOf({ S: [[formula(`HYPERLINK("${A}?${'x'.repeat(200)}")`)]] }));
  expect(places(problems)).toEqual(['limit S!A1']);
});

test("a catalog's warnings name their cells", async () => {
  const rows = [
    ['url', 'valid until', 'note', 'ttl'],
    ['TBD', styled(46451, STYLE.date), `see ${B}`, 60],
    [12_345, null, `${B} is old`],
    [{ attributes: 't="e"', xml: '<v>#N/A</v>' }],
    [A],
  ];
  const parts = partsOf({
    S: { rows, after: '<mergeCells><mergeCell ref="D2:D5"/></mergeCells>' },
    Staff: [['contract expires'], [5]],
  });
  const { warningDetails } = await sign({ ...parts, 'xl/comments1.xml': `<comments><t>${B}</t></comments>` });
  expect(places(warningDetails).sort()).toEqual([
    'missed-link S!C2',
    'missed-link xl/comments1.xml',
    'not-a-link S!A2',
    'not-a-link S!A3',
    'not-a-link S!A4',
    'unused-column S!B1',
    'unused-column S!D2',
    'url-in-text S!C3',
  ]);
});

test('a named column need be on one sheet only', async () => {
  const parts = partsOf({
    Notes: [['Read me']],
    S: [
      ['file', 'life', 'source'],
      ['a.mp4', 60, B],
    ],
    Other: [['clip'], [B]],
  });
  const signed = await sign(parts, { column: 'file', ttlColumn: 'life' });
  const cell = await cellsOf(signed.zip);
  expect([cell('A2', 'S').value, cell('C2', 'S').value]).toEqual([`a.mp4?${authKey('/v/a.mp4', 60)}`, B]);
  expect(places(signed.warningDetails)).toEqual(['missed-link Other']);
  expect((await sign(parts, { ttlColumn: 'lfie' })).problems[0].message).toMatch(/"lfie" names no column/);
});

test('a label is no heading, and a hyperlink on an empty row is signed', async () => {
  const after = '<hyperlinks><hyperlink ref="B2" r:id="rId1"/><hyperlink ref="B9" r:id="rId1"/></hyperlinks>';
  const rows = [
    ['title', 'video', 'ttl'],
    ['One', 'Link', 60],
    ['Two', 'pending'],
  ];
  const { parts, warnings } = await sign(partsOf({ S: { rows, after, targets: [A] } }));
  const targets = parts['xl/worksheets/_rels/sheet1.xml.rels'].match(/(?<=Target=")[^"]*/g);
  expect(targets.sort()).toEqual([signedA(60), signedA()]);
  expect(warnings).toEqual([]);
});

test.for([
  [
    'a reading aid',
    `<t>${A}</t><rPh sb="0" eb="1"><t>ア</t></rPh>`,
    `<t>${signedA()}</t><rPh sb="0" eb="1"><t>ア</t></rPh>`,
  ],
  ['padding', `<t xml:space="preserve"> ${A}_x000D_</t>`, `<t xml:space="preserve"> ${signedA()}&#xD;</t>`],
  ['CDATA', `<t><![CDATA[${A}?a&b]]></t>`, `<t>${A}?a&amp;b&amp;${authKey('/v/a.mp4')}</t>`],
  ['a guarded escape', '<t>a_x005F_x1080_.mp4</t>', `<t>a_x005F_x1080_.mp4?${authKey('/v/a_x1080_.mp4')}</t>`],
  ['an unguarded one', '<t>a_x1080_.mp4</t>', `<t>a_x1080_.mp4?${authKey('/v/a_x1080_.mp4')}</t>`],
  ['quotes', '<t>"a".mp4</t>', `<t>%22a%22.mp4?${authKey('/v/%22a%22.mp4')}</t>`],
])('a string can hold %s', async ([, item, signedItem]) => {
  const { parts } = await sign(partsOf({ S: [['url'], [shared(0)], [inline(item)]] }, { strings: [item] }));
  expect(parts[STRINGS]).toContain(`<si>${signedItem}</si>`);
  expect(parts[SHEET]).toContain(`<is>${signedItem}</is>`);
});

test('prefixes, absolute targets, implied references and a byte-order mark do no harm', async () => {
  const plain = partsOf({
    S: [
      ['url', 'ttl'],
      [A, 60],
      [A, 90],
    ],
  });
  const odd = (xml) =>
    `\ufeff${xml
      .replace(/ r="\w+"/g, '')
      .replace(/<(\/?)/g, '\r\n<$1x:')
      .replace(/\r\n(?=<\/x:[vt]>)/g, '')
      .replace('xmlns=', 'xmlns:x=')}`;
  const relationships = plain['xl/_rels/workbook.xml.rels'].replaceAll('Target="', 'Target="/XL/');
  const { parts } = await sign(
    {
      ...plain,
      [SHEET]: odd(plain[SHEET]),
      [STRINGS]: odd(plain[STRINGS]),
      'xl/_rels/workbook.xml.rels': relationships,
    },
    { scheme: 'alibaba-c' },
  );
  for (const ttl of [60, 90])
    expect(parts[STRINGS]).toContain(`<x:t>https://cdn.example.com${typeC('/v/a.mp4', ttl)}</x:t>`);
});

test('a workbook of many blocks is right in every row', async () => {
  const rows = Array.from({ length: 12_000 }, (_, index) => [
    index % 2 ? shared(0) : inline(`<t>${A}</t>`),
    60 + index,
  ]);
  const cell = await cellsOf((await sign(partsOf({ S: [['url', 'ttl'], ...rows] }, { strings: [`<t>${A}</t>`] }))).zip);
  expect(rows.map((_, index) => cell(`A${index + 2}`).value)).toEqual(rows.map(([, ttl]) => signedA(ttl)));
});

test('hyperlinks are written even if all links came back long before the sheet ends', async () => {
  const rows = [...Array(200).fill([A]), ...Array(2000).fill([null, 1])];
  const after = '<hyperlinks><hyperlink ref="C1" r:id="rId1"/></hyperlinks>';
  const { parts } = await sign(partsOf({ S: { rows, after, targets: [A] } }));
  expect(parts['xl/worksheets/_rels/sheet1.xml.rels']).toContain(signedA());
});

test('the output does not depend on where a stream is cut', async () => {
  const zip = zipOf(EVERY_KIND);
  const whole = (await sign([zip])).zip;
  const property = fc.asyncProperty(fc.array(fc.nat(), { maxLength: 20 }), async (cuts) => {
    expect((await sign(cutAt(zip, [1, 3, ...cuts]))).zip).toEqual(whole);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 10 });
});

test.for([
  ['a token', (xml) => xml.replace('-0-0-', '-0-1-')],
  ['an index', (xml) => xml.replace(/^\d+$/, '1')],
  ['a hyperlink', (xml) => xml.replace('ref="A8"', 'ref="A9"')],
  ['an escape', (xml) => xml.replace('&amp;', '&')],
])('a fault in writing %s is caught, and nothing is written', async ([, spoil]) => {
  const { add } = Edits.prototype;
  vi.spyOn(Edits.prototype, 'add').mockImplementation(function (part, edits) {
    add.call(
      this,
      part,
      edits.map((edit) => ({ ...edit, xml: spoil(edit.xml) })),
    );
  });
  expect(await sign(EVERY_KIND)).toMatchObject({ problems: [{ code: 'self-check' }], signed: 0, parts: undefined });
});

test.for([
  ['workbook string length', partsOf({ S: [['x'.repeat(140_000)]] })],
  ['workbook expansion', partsOf({ S: Array(3000).fill([shared(0)]) }, { strings: [`<t>${'x'.repeat(100_000)}</t>`] })],
  ['XML depth', partsOf({ S: { rows: [], after: '<a>'.repeat(300) } })],
])('the %s limit holds', async ([name, parts]) => {
  expect((await sign(parts)).problems).toMatchObject([{ code: 'limit', message: expect.stringContaining(name) }]);
});

test.for([
  [SHEET, EVERY_KIND[SHEET].slice(0, 400)],
  [STRINGS, '<sst/>'],
])('a damaged %s is refused with a remedy', async ([name, xml]) => {
  const { problems } = await sign({ ...EVERY_KIND, [name]: xml });
  expect(problems).toMatchObject([
    { code: 'syntax', message: expect.stringMatching(/sheet1.xml" is damaged.*save it again/) },
  ]);
});
