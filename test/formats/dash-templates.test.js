import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/limits.js';
import { Kind } from '../../src/links/kind.js';
import { expand, mpd, period, readDash, representation, segmentsByMpdParser } from '../support/dash-manifests.js';
import { refusalOf } from '../support/xml-pieces.js';

const template = (attributes, body = '') => `<SegmentTemplate ${attributes}>${body}</SegmentTemplate>`;
const timeline = (...entries) =>
  `<SegmentTimeline>${entries.map((entry) => `<S ${entry}/>`).join('')}</SegmentTimeline>`;
const manifest = (information, attributes) => mpd(period(information + representation()), attributes);
const urlsOf = (document) => readDash(document).texts.join(' ');
const NUMBERED = template('media="$Number$" duration="4"');

describe('the URLs of a template', () => {
  test.each([
    ['$RepresentationID$/$Bandwidth$-$Number$', 'v/800-1 v/800-2'],
    ['$Bandwidth%05d$-$Number%03d$-$Time%02d$', '00800-001-00 00800-002-05'],
    ['$Bandwidth%01d$-$Bandwidth%04X$-$Number%d$', '800-0320-1 800-0320-2'],
    ['$$Number$$$Number$', '$Number$1 $Number$2'],
    ['中?n=$Number$&amp;q=&quot;', '中?n=1&q=" 中?n=2&q="'],
  ])('%s', (media, urls) => {
    const document = manifest(template(`media="${media}" duration="5"`));
    expect(urlsOf(document)).toBe(urls);
    expect(urlsOf(expand(document))).toBe(urls);
  });

  test.each([
    ['a short last segment', 'duration="4"', '', '1 2 3'],
    ['a timescale and startNumber', 'duration="450" timescale="90" startNumber="0"', '', '0 1'],
    ['an endNumber', 'duration="1" startNumber="5" endNumber="7"', '', '5 6 7'],
    ['an endNumber past the Period', 'duration="5" endNumber="7"', '', '1 2'],
    ['no duration', '', '', '1'],
    ['an early start', 'duration="5" eptDelta="-1"', '', '1 2 3'],
    ['a late start', 'duration="4" eptDelta="2"', '', '1 2'],
    ['an early start and no duration', 'eptDelta="-1"', '', '1'],
    ['an eptDelta beside a timeline', 'eptDelta="-1"', timeline('d="5" r="-1"'), '1 2'],
    ['an endNumber within a timeline', 'endNumber="2"', timeline('d="1" r="4"', 'd="2"'), '1 2'],
    ['a timeline that skips numbers', '', timeline('d="1"', 'n="7" d="1" r="1"'), '1 7 8'],
  ])('are numbered with %s', (_, attributes, body, urls) => {
    expect(urlsOf(manifest(template(`media="$Number$" ${attributes}`, body)))).toBe(urls);
  });

  test.each([
    ['an eptDelta, which is no part of the name', 'duration="5" eptDelta="-1"', '', '0 5 10'],
    ['a gap', '', timeline('t="1" d="2" r="1"', 't="7" d="1"', 'd="2"'), '1 3 7 8'],
    ['repeats until the next entry', '', timeline('d="2" r="-1"', 't="6" d="4"'), '0 2 4 6'],
    ['repeats until the end', 'presentationTimeOffset="100"', timeline('t="100" d="4" r="-1"'), '100 104 108'],
    [
      'times past 2^64',
      '',
      timeline('t="18446744073709551616" d="2" r="1"'),
      '18446744073709551616 18446744073709551618',
    ],
    ['times past 2^53', '', timeline('t="9007199254740993" d="2" r="1"'), '9007199254740993 9007199254740995'],
  ])('are timed with %s', (_, attributes, body, urls) => {
    expect(urlsOf(manifest(template(`media="$Time$" ${attributes}`, body)))).toBe(urls);
  });

  test('end with the Period, whose length may follow from its neighbours', () => {
    const periods = ['duration="PT4S"', '', 'start="PT16S"'].map((times) => period(NUMBERED + representation(), times));
    expect(urlsOf(mpd(periods.join(''), 'mediaPresentationDuration="P0Y0M0DT0H0M20.001S"'))).toBe('1 1 2 3 1 2');
  });

  test("are as many as in the eptDelta example of DASH-IF's timing model", () => {
    const timing = 'timescale="1000" presentationTimeOffset="900" eptDelta="-500"';
    const information = template(`${timing} media="$Number$" duration="4001" startNumber="800"`);
    const { texts, bytes } = readDash(manifest(information, 'mediaPresentationDuration="PT900S"'));
    expect(texts).toHaveLength(226);
    expect(bytes).toContain(`<SegmentList ${timing} duration="4001">`);
  });

  test('are counted without rounding', () => {
    // In floating point, 1.1 * 100 / 55 is a little over 2.
    const information = template('media="$Number$" timescale="100" duration="55"');
    expect(urlsOf(manifest(information, 'mediaPresentationDuration="PT1.1S"'))).toBe('1 2');
  });

  test('can do with an endNumber for an end', () => {
    expect(urlsOf(manifest(template('media="$Number$" duration="4" endNumber="2"'), ''))).toBe('1 2');
  });

  test('include its index and bitstream switching files, and carry its line', () => {
    const files = 'initialization="i" bitstreamSwitching="$RepresentationID$.b" media="$Number$" duration="10"';
    const linksWith = (index) => readDash(manifest(`\n${template(`${files} index="${index}"`)}\n`)).links;
    expect(linksWith('$Number$.x').map(({ text, kind, line }) => [text, kind, line])).toEqual([
      ['i', Kind.init, 2],
      ['v.b', Kind.init, 2],
      ['1', Kind.segment, 2],
      ['1.x', Kind.other, 2],
    ]);
    expect(linksWith('all.x').map(({ text }) => text)).toEqual(['i', 'all.x', 'v.b', '1']);
  });
});

describe('the list', () => {
  test.each(['\n', '\r\n', '\r'])('inherits, and follows the schema and the style of a file with %j', (lineEnd) => {
    const before = `<d:MPD xmlns:d="urn:mpeg:dash:schema:mpd:2011">
\t<d:Period>
\t\t<d:SegmentTemplate timescale="1" presentationTimeOffset='5' initialization="outer" startNumber="7"/>
\t\t<d:AdaptationSet>
\t\t\t<d:SegmentTemplate timescale="10" media="$Number$" bitstreamSwitching="b">
\t\t\t\t<d:SegmentTimeline><d:S t="5" d="20" r="1"/></d:SegmentTimeline>
\t\t\t</d:SegmentTemplate>
\t\t\t<d:Representation id="a" />
\t\t\t<d:Representation id="b">
\t\t\t\t<d:SegmentTemplate endNumber="7"><d:Initialization sourceURL="own" range="0-9"/></d:SegmentTemplate>
\t\t\t\t<d:BaseURL>b/</d:BaseURL>
\t\t\t</d:Representation>
\t\t</d:AdaptationSet>
\t</d:Period>
</d:MPD>`;
    const after = `<d:MPD xmlns:d="urn:mpeg:dash:schema:mpd:2011">
\t<d:Period>
\t\t<d:AdaptationSet>
\t\t\t<d:Representation id="a">
\t\t\t\t<d:SegmentList timescale="10" presentationTimeOffset='5'>
\t\t\t\t\t<d:Initialization sourceURL="outer"/>
\t\t\t\t\t<d:SegmentTimeline>
\t\t\t\t\t\t<d:S t="5" d="20"/>
\t\t\t\t\t\t<d:S d="20"/>
\t\t\t\t\t</d:SegmentTimeline>
\t\t\t\t\t<d:BitstreamSwitching sourceURL="b"/>
\t\t\t\t\t<d:SegmentURL media="7"/>
\t\t\t\t\t<d:SegmentURL media="8"/>
\t\t\t\t</d:SegmentList>
\t\t\t</d:Representation>
\t\t\t<d:Representation id="b">
\t\t\t\t<d:BaseURL>b/</d:BaseURL>
\t\t\t\t<d:SegmentList timescale="10" presentationTimeOffset='5'>
\t\t\t\t\t<d:Initialization sourceURL="own" range="0-9"/>
\t\t\t\t\t<d:SegmentTimeline>
\t\t\t\t\t\t<d:S t="5" d="20"/>
\t\t\t\t\t</d:SegmentTimeline>
\t\t\t\t\t<d:BitstreamSwitching sourceURL="b"/>
\t\t\t\t\t<d:SegmentURL media="7"/>
\t\t\t\t</d:SegmentList>
\t\t\t</d:Representation>
\t\t</d:AdaptationSet>
\t</d:Period>
</d:MPD>`;
    const { bytes, warnings, links } = readDash(before.replaceAll('\n', lineEnd));
    expect(bytes).toBe(after.replaceAll('\n', lineEnd));
    expect(warnings).toEqual([expect.stringContaining('SegmentList')]);
    expect(links.at(-1).bases).toEqual([['b/']]);
  });

  test.each([
    template('initialization="i" media="$Number%03d$" timescale="10" duration="30" startNumber="42"'),
    template(
      'initialization="i" media="$Time$" presentationTimeOffset="9"',
      timeline('t="9" d="2" r="2"', 't="16" d="3"'),
    ),
    template('media="$Number$-$Time$"', `<Initialization sourceURL="$RepresentationID$"/>${timeline('d="3" r="-1"')}`),
  ])('is the same to mpd-parser as %s', (information) => {
    const expected = segmentsByMpdParser(manifest(information));
    expect(expected[0]).toHaveLength(4);
    expect(segmentsByMpdParser(expand(manifest(information)))).toEqual(expected);
  });

  test('leaves a BaseURL that holds the initialization range to be signed', () => {
    const information = template('media="$Number$" duration="10"', '<Initialization range="0-9"/>');
    expect(urlsOf(manifest(`<BaseURL>init.mp4</BaseURL>${information}`))).toBe('init.mp4 1');
  });
});

describe('a list of images', () => {
  test.each([
    ['contentType="image"', '', '', '', 0],
    ['', 'mimeType="image/png"', 'presentationTimeOffset="7" eptDelta="-1"', ' presentationTimeOffset="7"', 6],
    ['mimeType="image/jpeg"', '', 'eptDelta="-1"', ' presentationTimeOffset="1"', 0],
  ])('has a timeline: %s%s %s', (ofSet, ofRepresentation, timing, offset, start) => {
    const body = `${template(`media="$Number$.jpg" duration="6" ${timing}`)}<Representation ${ofRepresentation}/>`;
    const document = mpd(`<Period><AdaptationSet ${ofSet}>${body}</AdaptationSet></Period>`);
    const list = `<SegmentList${offset}>${timeline(`t="${start}" d="6"`, 'd="6"')}<SegmentURL media="1.jpg"/>`;
    expect(expand(document)).toContain(list);
  });
});

describe('profiles', () => {
  const [LIVE, FULL, MAIN, ON_DEMAND] = ['isoff-live', 'full', 'isoff-main', 'isoff-on-demand'].map(
    (name) => `urn:mpeg:dash:profile:${name}:2011`,
  );
  const profilesOf = (document) => [...expand(document).matchAll(/profiles="(.*?)"/g)].map(([, value]) => value);

  test.each([
    [LIVE, FULL],
    [`${LIVE}, http://dashif.org/guidelines/dash-if-simple,urn:com:dashif:dash264`, FULL],
    ['urn:dvb:dash:profile:dvb-dash:2014,urn:hbbtv:dash:profile:isoff-live:2012', FULL],
    [`urn:mpeg:dash:profile:cmaf:2019,${ON_DEMAND}`, `${FULL},${ON_DEMAND}`],
    [`${MAIN}, urn:vendor`, `${MAIN}, urn:vendor`],
  ])('%s become %s', (before, after) => {
    expect(profilesOf(manifest(NUMBERED, `mediaPresentationDuration="PT4S" profiles="${before}"`))).toEqual([after]);
  });

  test('change at every level, but only around a template', () => {
    const live = `profiles="${LIVE}"`;
    const set = (information) => `<AdaptationSet ${live}>${information}
      <Representation ${live}><SubRepresentation ${live}/></Representation></AdaptationSet>`;
    const document = (sets) => mpd(`<Period duration="PT4S">${sets}</Period>`, live);
    expect(profilesOf(document(set(NUMBERED) + set('')))).toEqual([FULL, FULL, FULL, FULL, LIVE, LIVE, LIVE]);
    expect(expand(document(set('')))).toBe(document(set('')));
  });
});

describe('a template', () => {
  const live = manifest(`<BaseURL>v/</BaseURL>\n${NUMBERED}`, 'type="dynamic"');

  test('is unsigned to verify, and nothing to strip', () => {
    const untouched = { bytes: live, links: [], warnings: [] };
    expect(readDash(live, { purpose: 'verify' })).toMatchObject({
      ...untouched,
      problems: [{ code: 'unsigned', line: 2 }],
    });
    expect(readDash(live, { purpose: 'strip' })).toMatchObject({ ...untouched, problems: [] });
  });

  test.each([
    ['unsupported', 'dynamic MPD', live],
    ['unsupported', 'mediaPresentationDuration', manifest(NUMBERED, '')],
    ['unsupported', 'keep one', manifest(`<SegmentBase/>${NUMBERED}`)],
    ['unsupported', 'partial segments', manifest(template('media="a"', timeline('d="1" k="2"')))],
    ['unsupported', '"Vendor"', manifest(template('media="a"', '<Vendor/>'))],
    ['unsupported', '$Time$', manifest(template('media="$Time$" duration="1" presentationTimeOffset="1"'))],
    ['syntax', 'two templates', manifest(NUMBERED + NUMBERED)],
    ['syntax', 'media attribute', manifest(template('duration="1"'))],
    ['syntax', '"$Numbr$"', manifest(template('media="$Numbr$"'))],
    ['syntax', 'write a plain $', manifest(template('media="a$b"'))],
    ['syntax', 'one file for all', manifest(template('media="a" initialization="$Number$"'))],
    ['syntax', 'the id of each', mpd(period(`${template('media="$RepresentationID$"')}<Representation/>`))],
    ['syntax', 'from 1 up', manifest(template('media="a" duration="0"'))],
    ['syntax', 'give that one a t', manifest(template('media="a"', timeline('d="1" r="-1"', 'd="1"')))],
    ['syntax', 'a duration such as', manifest(NUMBERED, 'mediaPresentationDuration="10"')],
    ['limit', 'link length', manifest(template('media="$Number%09999999999d$"'))],
    ['limit', 'template segments', manifest(template('media="a"', timeline('d="1" r="99999999999999999999"')))],
    ['limit', 'DASH manifest size', manifest(template('media="$Number%060000d$" timescale="100" duration="1"'))],
  ])('is refused as %s: %s', (code, words, document) => {
    const line = expect.any(Number);
    expect(refusalOf(() => readDash(document))).toEqual({ code, line, message: expect.stringContaining(words) });
  });

  test('counts toward one segment limit for the whole manifest', () => {
    const overHalf = template('media="$Number$"', timeline(`d="1" r="${LIMITS['template segments'] / 2}"`));
    const document = mpd(period(overHalf + representation().repeat(2)));
    expect(refusalOf(() => readDash(document)).message).toContain('template segments limit');
  });
});
