import { describe, expect, test } from 'vitest';
import { XspfScanner } from '../../src/formats/xspf.js';
import { LIMITS } from '../../src/limits.js';
import { mpd, readDash } from '../support/dash-manifests.js';
import { readBytes, readText, refusalOf, toBytes } from '../support/xml-pieces.js';

const read = (text, options) => readText(XspfScanner, text, options);
const track = (body) => `<playlist><trackList><track>${body}</track></trackList></playlist>`;
const location = (content) => track(`<location>${content}</location>`);

describe('a link in an element', () => {
  test.each([
    ['entities', 'a?&amp;&lt;&gt;&quot;&apos;', `a?&<>"'`, `a?&amp;&lt;&gt;"'&amp;t`],
    ['character references', '&#97;&#x4E2D;&#x1F600;', 'a中😀', 'a&#x4E2D;&#x1F600;&amp;t'],
    ['an escaped entity', 'a&amp;lt;', 'a&lt;', 'a&amp;lt;&amp;t'],
    ['padding', '\r\n\t a b \n', 'a b', '\r\n\t a b&amp;t \n'],
    ['a last byte of 0xA0', 'voilà', 'voilà', 'voilà&amp;t'],
    ['CDATA', ' <![CDATA[ a&amp;<b> ]]> ', 'a&amp;<b>', ' <![CDATA[ a&amp;<b>&t ]]> '],
    ['two CDATA sections', '<![CDATA[a]]]]><![CDATA[>b]]>', 'a]]>b', '<![CDATA[a]]]]><![CDATA[>b&t]]>'],
    ['CDATA, then text', '<![CDATA[a&]]>b ', 'a&b', 'a&amp;b&amp;t '],
    ['text, then CDATA', ' a<![CDATA[&b]]>', 'a&b', ' a&amp;b&amp;t'],
    ['comments around it', '<!--x--> a <?y?>', 'a', '<!--x--> a&amp;t <?y?>'],
    ['a comment within it', 'a<!-- & -->b', 'ab', 'ab&amp;t'],
  ])('with %s', (_, content, text, rewritten) => {
    const result = read(location(content));
    expect(result.texts).toEqual([text]);
    expect(result.bytes).toBe(toBytes(location(content)));
    expect(result.rewrite((link) => `${link}&t`)).toBe(location(rewritten));
  });

  test.each(['', ' \n', '<![CDATA[ ]]>', '<!--a-->', '&#32;'])('is none if it is %j', (content) => {
    expect(read(location(content))).toMatchObject({ links: [], problems: [], bytes: location(content) });
  });

  test.each(['&host;/a', 'a?b=1&c=2', '&#0;', '&#xD800;', '&#x110000;', '&#;', 'a<b/>c'])(
    '%j is a problem',
    (content) => {
      const document = `<!DOCTYPE playlist [<!ENTITY host "https://cdn.example">]>\n${location(content)}`;
      expect(read(document)).toMatchObject({ links: [], problems: [{ code: 'syntax', line: 2 }], bytes: document });
    },
  );
});

describe('a link in an attribute', () => {
  const remote = (attribute) => mpd(`<Period xlink:href=${attribute}/>`);

  test.each([
    ['" a "', `" &quot;'&lt;&gt;&amp;&#xA;x "`],
    ["'a'", `'"&apos;&lt;&gt;&amp;&#xA;x'`],
  ])('cannot break out of %s', (attribute, rewritten) => {
    expect(readDash(remote(attribute)).rewrite(() => `"'<>&\nx`)).toBe(remote(rewritten));
  });

  test('reads a line end as a space', () => {
    expect(readDash(remote('"a\r\nb>c"')).texts).toEqual(['a b>c']);
  });
});

describe('a document', () => {
  test('keeps its BOM, prolog, DOCTYPE, comments and instructions', () => {
    const decoy = '<location>no</location>';
    const document = `\ufeff<?xml version="1.0"?>
      <!DOCTYPE playlist SYSTEM "a>[" [ <!-- it's ]> --> <?pi "]> ?> <!ENTITY e "]>${decoy}"> ]>
      ${track(`<!--${decoy}--><?pi ${decoy}?><![CDATA[${decoy}]]><title>&e; & more</title><location >a</location\n>`)}
      <!-- end -->\n`;
    expect(read(document)).toMatchObject({ texts: ['a'], problems: [], bytes: toBytes(document) });
  });

  test('is read by namespace, not by prefix', () => {
    const { texts } = read(`<x:playlist xmlns:x="http://xspf.org/ns/0/" xmlns:v="urn:vendor"><x:trackList>
      <track xmlns="http://xspf.org/ns/0/"><location>a</location><x:location>b</x:location><v:location>c</v:location>
      <location xmlns="urn:vendor">d</location></track></x:trackList></x:playlist>`);
    expect(texts).toEqual(['a', 'b']);
  });

  test.each(['\n', '\r\n', '\r'])('counts lines that end in %j', (end) => {
    const document = track(`${end}<!--${end}--><location${end}>${end}a</location>`);
    expect(read(document, { sizes: [1] }).links[0].line).toBe(5);
  });

  test('is decoded only where it bears on a link', () => {
    const title = '<title xml:base="\xff">\xd6\xd0</title><location>a</location>';
    expect(readBytes(XspfScanner, track(title)).texts).toEqual(['a']);
    expect(refusalOf(() => readBytes(XspfScanner, location('\xd6\xd0'))).code).toBe('encoding');
  });

  test.each([
    ['', 'unknown-format', 1],
    ['#EXTM3U\n', 'unknown-format', 1],
    ['\n<html></html>', 'unknown-format', 2],
    ['<playlist>\n<trackList>', 'syntax', 2],
    ['<playlist>\n<trackList a="', 'syntax', 2],
    ['<playlist>\n<!-- a', 'syntax', 2],
    ['<playlist><a>\n</b></playlist>', 'syntax', 2],
    ['<playlist>\n<a b=c/></playlist>', 'syntax', 2],
    ['<playlist>\n1 < 2 ></playlist>', 'syntax', 2],
    ['<playlist/>\n</playlist>', 'syntax', 2],
    ['<playlist/>\n<playlist/>', 'syntax', 2],
    ['<playlist/>junk', 'syntax', 1],
  ])('%j is refused', (document, code, line) => {
    expect(refusalOf(() => read(document))).toMatchObject({ code, line });
  });
});

test('a document of many blocks keeps its links, bases and lines', () => {
  const names = Array.from({ length: 5000 }, (_, index) => `${'曲'.repeat(index % 7)}${index}?a&b`);
  const tracks = names.map((name) => `\r\n<track><location>${name.replace('&', '&amp;')}</location></track>`);
  const document = `<playlist xml:base="v/"><trackList>${tracks.join('')}</trackList></playlist>`;
  const { links, bytes } = read(document, { sizes: [100_003] });
  expect(links.map(({ text, line, bases }) => [text, line, bases])).toEqual(
    names.map((name, index) => [name, index + 2, [['v/']]]),
  );
  expect(bytes).toBe(toBytes(document));
});

describe('limits', () => {
  const nested = (depth) => `<playlist>${'<a>'.repeat(depth - 1)}${'</a>'.repeat(depth - 1)}</playlist>`;
  const half = 'x'.repeat(LIMITS['XML token length'] / 2);

  test('depth', () => {
    expect(refusalOf(() => read(nested(LIMITS['XML depth'])))).toBeUndefined();
    expect(refusalOf(() => read(nested(LIMITS['XML depth'] + 1))).message).toContain('XML depth limit');
  });

  test.each([
    ['a comment', `<playlist><!--${half}${half}`],
    ['the content of a link', location(`${half}<!---->${half}`)],
    ['tags that are open together', `<playlist a="${half}"><b c="${half}">`],
  ])('the length of %s', (_, document) => {
    expect(refusalOf(() => read(document, { sizes: [65_536] })).message).toContain('XML token length limit');
  });

  test('namespaces in one tag', () => {
    const declarations = Array.from({ length: 1001 }, (_, index) => ` xmlns:n${index}="urn:n"`).join('');
    expect(refusalOf(() => read(`<playlist${declarations}/>`)).code).toBe('unsupported');
  });

  test('100,000 attributes, a byte at a time, do not take quadratic time', () => {
    const attributes = Array.from({ length: 100_000 }, (_, index) => ` a${index}=">"`).join('');
    const { links } = read(track(`<location${attributes} xml:base="b/">a</location>`), { sizes: [1] });
    expect(links).toMatchObject([{ text: 'a', bases: [['b/']] }]);
  });
});
