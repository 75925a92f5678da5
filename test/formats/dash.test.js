import { describe, expect, test } from 'vitest';
import { DashScanner } from '../../src/formats/dash/scanner.js';
import { LIMITS } from '../../src/limits.js';
import { Kind } from '../../src/links/kind.js';
import { mpd, period, readDash, representation } from '../support/dash-manifests.js';
import { openReader, readBytes, refusalOf } from '../support/xml-pieces.js';

const base = (...urls) => urls.map((url) => `<BaseURL>${url}</BaseURL>`).join('');
const list = (body) => `<SegmentList duration="2">${body}</SegmentList>`;
const SEGMENT = '<SegmentURL media="1.m4s"/>';
const linksOf = (document) => readDash(document).links.map(({ text, kind, bases }) => [text, kind, bases]);

describe('links', () => {
  test('of a list resolve against the BaseURLs, and those of the manifest against the document', () => {
    const segments = list(`<Initialization sourceURL="init"/><RepresentationIndex sourceURL="sidx"/>
      <BitstreamSwitching sourceURL="switch"/><SegmentURL index="1.sidx" media="1.m4s"/>`);
    const document = mpd(`${base('v/')}<Location>next.mpd</Location><PatchLocation>patch</PatchLocation>
      <Period xmlns:l="http://www.w3.org/1999/xlink" xmlns:o="urn:other" l:href="remote" o:href="no" href="no"/>
      ${period(`<ContentProtection><Laurl>https://licence.example/</Laurl></ContentProtection>${representation(segments)}`)}
      <UTCTiming value="https://time.example/"/><ContentSteering>steer</ContentSteering>`);
    expect(linksOf(document)).toEqual([
      ['next.mpd', Kind.playlist, undefined],
      ['patch', Kind.other, undefined],
      ['remote', Kind.other, undefined],
      ['init', Kind.init, [['v/']]],
      ['sidx', Kind.other, [['v/']]],
      ['switch', Kind.init, [['v/']]],
      ['1.sidx', Kind.other, [['v/']]],
      ['1.m4s', Kind.segment, [['v/']]],
      ['steer', Kind.other, undefined],
    ]);
    expect(readDash(document)).toMatchObject({ bytes: document, warnings: [], problems: [] });
  });

  test('carry the line of their attribute', () => {
    const { links } = readDash(mpd(period(representation(list('\n<SegmentURL\nmedia="a"\r\nindex="b"/>')))));
    expect(links.map(({ line }) => line)).toEqual([3, 4]);
  });
});

describe('BaseURL', () => {
  test('resolves level by level, with siblings as alternatives, even after what it serves', () => {
    const document = mpd(period(representation(list(SEGMENT) + base('r/')) + base('x/', 'y/')) + base('//a/', '//b/'));
    expect(
      readDash(document)
        .links[0].bases.map((chain) => chain.join(''))
        .sort(),
    ).toEqual(['//a/x/r/', '//a/y/r/', '//b/x/r/', '//b/y/r/']);
  });

  test('starts afresh where it is absolute', () => {
    const document = mpd(base('a/', 'b/') + period(representation(base('https://c.example/') + list(SEGMENT))));
    expect(readDash(document).links[0].bases).toEqual([['https://c.example/']]);
  });

  test('gives one array to all links in its scope', () => {
    const { links } = readDash(mpd(base('a/') + period(representation(list(SEGMENT + SEGMENT)).repeat(2))));
    expect(new Set(links.map(({ bases }) => bases)).size).toBe(1);
  });

  test.each([
    ['no segment information', '', ['a.mp4']],
    ['a SegmentBase', '<SegmentBase indexRange="0-9"/>', ['a.mp4']],
    ['a list of ranges', list('<SegmentURL mediaRange="0-9"/>'), ['a.mp4']],
    ['a list with one range', list(`${SEGMENT}<SegmentURL media="" mediaRange="0-9"/>`), ['a.mp4', '1.m4s']],
    ['an Initialization by range', list(`<Initialization range="0-9"/>${SEGMENT}`), ['a.mp4', '1.m4s']],
    ['a list of files', list(SEGMENT), ['1.m4s']],
    [
      'a SegmentBase beside a list',
      `<SegmentBase><Initialization sourceURL="i"/></SegmentBase>${list(SEGMENT)}`,
      ['i', '1.m4s'],
    ],
  ])('with %s, own or inherited', (_, information, texts) => {
    expect(readDash(mpd(period(representation(base('a.mp4') + information)))).texts).toEqual(texts);
    expect(readDash(mpd(period(representation(base('a.mp4')) + information))).texts).toEqual(texts);
  });

  test('names the file only at the innermost level that has one', () => {
    const document = mpd(base('v/') + period(base('a.mp4', 'b.mp4') + representation() + representation(base(''))));
    expect(linksOf(document)).toEqual([
      ['a.mp4', Kind.segment, [['v/']]],
      ['b.mp4', Kind.segment, [['v/']]],
    ]);
  });

  test('can name a file and be the base of another link', () => {
    const information = '<SegmentBase><RepresentationIndex sourceURL="a.sidx"/></SegmentBase>';
    expect(linksOf(mpd(period(representation(base('v/a.mp4') + information))))).toEqual([
      ['v/a.mp4', Kind.segment, undefined],
      ['a.sidx', Kind.other, [['v/a.mp4']]],
    ]);
  });

  test('of each Representation that inherits a link is an alternative for it', () => {
    const overriding = representation(base('c/') + list(`<Initialization sourceURL="own"/>${SEGMENT}`));
    const inheriting = [base('a/'), base('b/'), ''].map((url) => representation(url + list(SEGMENT))).join('');
    const [shared] = linksOf(mpd(period(list('<Initialization sourceURL="shared"/>') + inheriting + overriding)));
    expect(shared).toEqual(['shared', Kind.init, [['a/'], ['b/'], []]]);
  });

  test('is decoded only if a link depends on it', () => {
    expect(readBytes(DashScanner, mpd(`${base('\xff/')}<Location>a</Location>`)).texts).toEqual(['a']);
    const document = mpd(base('&host;/') + period(representation(list(SEGMENT))));
    expect(refusalOf(() => readDash(document)).code).toBe('syntax');
  });

  test('is refused before its alternatives multiply', () => {
    const many = base(...Array.from({ length: 60 }, (_, index) => `${index}/`));
    const document = mpd(many + period(many + representation(many + list(SEGMENT))));
    expect(refusalOf(() => readDash(document))).toMatchObject({ code: 'unsupported', line: 1 });
  });
});

describe('the size limit', () => {
  test('stops the input as soon as it is passed', () => {
    const reader = openReader(DashScanner, { purpose: 'verify' });
    reader.write(' '.repeat(LIMITS['DASH manifest size']));
    expect(refusalOf(() => reader.write(' ')).message).toContain('DASH manifest size limit');
  });

  test('counts what is kept of tiny elements', () => {
    expect(refusalOf(() => readDash(mpd('<Period/>'.repeat(200_000)))).message).toContain('DASH manifest size limit');
  });
});
