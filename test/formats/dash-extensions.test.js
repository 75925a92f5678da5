import { describe, expect, test } from 'vitest';
import { Kind } from '../../src/links/kind.js';
import { mpd, period, readDash, representation } from '../support/dash-manifests.js';

const URL = 'https://cdn.example/a.mpd';
const INSERT = 'urn:mpeg:dash:event:alternativeMPD:insert:2025';
const property = (scheme, value) => `<SupplementalProperty schemeIdUri="urn:mpeg:dash:${scheme}" value="${value}"/>`;
const events = (scheme, body) => `<Period><EventStream schemeIdUri="${scheme}">${body}</EventStream></Period>`;
const font = (namespace, url = 'f.woff') => `<EssentialProperty xmlns:x="${namespace}" x:url="${url}"/>`;
const DVB = 'urn:dvb:dash:dash-extensions:2014-1';

describe('links', () => {
  const playlists = (...texts) => texts.map((text) => [text, Kind.playlist, undefined]);
  const underBase = (text, kind) => [[text, kind, [['v/']]]];

  test.each([
    [period(font(DVB)), underBase('f.woff', Kind.other)],
    [period(font('urn:dvb:dash-extensions:2014-1')), underBase('f.woff', Kind.other)],
    [`<Period><Preselection>${font(DVB)}</Preselection></Period>`, underBase('f.woff', Kind.other)],
    [period(font('urn:other')), []],
    ['<InitializationSet initialization="i.mp4"/>', underBase('i.mp4', Kind.init)],
    ['<Period><ImportedMPD>a.mpd</ImportedMPD></Period>', underBase('a.mpd', Kind.playlist)],
    ['<Period><ImportedMPD uri="a.mpd"/></Period>', underBase('a.mpd', Kind.playlist)],
    ['<ServiceDescription><ContentSteering>s</ContentSteering></ServiceDescription>', [['s', Kind.other, undefined]]],
    [property('mpd-chaining:2016', 'a,b.mpd'), playlists('a,b.mpd')],
    [property('chaining:2016', `${URL}, 30`), playlists(URL)],
    [property('fallback:2016', ` a.mpd\n b.mpd,${URL}`), playlists('a.mpd', 'b.mpd', URL)],
    [property('srd:2014', '0,0,0'), []],
    [events(INSERT, '<Event><InsertPresentation url="a"/></Event>'), playlists('a')],
    [events(INSERT, '<Event>\n<ReplacePresentation uri="a"/></Event>'), playlists('a')],
    [events(INSERT, '<Event messageData="break">ad<AlternativeMPD uri="a"/></Event>'), playlists('a')],
    [events(INSERT, `<Event messageData="a.mpd"/><Event> <![CDATA[${URL}]]> </Event>`), playlists('a.mpd', URL)],
    [events('urn:other', `<Event messageData="a.mpd">${URL}</Event>`), []],
  ])('of %s', (body, expected) => {
    const document = mpd(`<BaseURL>v/</BaseURL>${body}`);
    const first = readDash(document);
    expect(first.links.map(({ text, kind, bases }) => [text, kind, bases])).toEqual(expected);
    expect(first).toMatchObject({ bytes: document, warnings: [] });

    const sign = (text) => `${text}?a=1&b=2`;
    const second = readDash(first.rewrite(sign), { purpose: 'verify' });
    expect(second).toMatchObject({ texts: first.texts.map(sign), otherBytes: first.otherBytes });
  });
});

describe.each([
  ['a BaseURL', `<BaseURL>https://cdn.example/v.mp4</BaseURL>`],
  ['a list', '<SegmentList><SegmentURL media="https://CDN.example/1.m4s"/></SegmentList>'],
  ['a template', '<SegmentTemplate media="https://$RepresentationID$.example/$Number$" duration="5"/>'],
])('with no host named and the media in %s', (_, media) => {
  test.each([
    (url) => font(DVB, url),
    (url) => property('mpd-chaining:2016', url),
    (url) => property('fallback:2016', `a.mpd ${url}`),
    (url) => `<InitializationSet initialization="${url}"/>`,
    (url) => `<Period duration="PT0S"><ImportedMPD><![CDATA[${url}]]></ImportedMPD></Period>`,
    (url) => events(INSERT, `<Event>${url}</Event>`),
    (url) => events(INSERT, `<Event><InsertPresentation url="${url}"/></Event>`),
  ])('place %# has a link only on the host of the media, before and after signing', (place) => {
    const other = 'https://cdn.example.net/a.mpd';
    const document = mpd(place(other) + place(URL) + period(representation(media, 'cdn'), 'duration="PT10S"'));
    const first = readDash(document, { areHostsNamed: false });
    expect(first.texts).toContain(URL);
    expect(first.unread).toEqual([[other, 1]]);

    const sign = (text) => `${text}?a=1&b=2`;
    const second = readDash(first.rewrite(sign), { purpose: 'verify', areHostsNamed: false });
    expect(second).toMatchObject({ texts: first.texts.map(sign), unread: first.unread });
    expect(readDash(document).texts).toContain(other);
  });
});

describe('warnings', () => {
  const query = (name, value) => `<EssentialProperty>\n<up:${name} useMPDUrlQuery="${value}"/></EssentialProperty>`;
  const inFolder = representation('<BaseURL>en/text.mp4</BaseURL>');

  test.each([
    [period(query('UrlQueryInfo', 'true')), [['query-forwarded', 2]]],
    [query('ExtUrlQueryInfo', '1'), [['query-forwarded', 2]]],
    [query('UrlQueryInfo', 'false'), []],
    [period(font(DVB) + inFolder), [['ambiguous-base', 1]]],
    [period(font(DVB, URL) + inFolder), []],
    ['<InitializationSet initialization="$RepresentationID$.mp4"/>', [['missed-link', 1]]],
    ['<InitializationSet initialization="https://ads.example/$RepresentationID$.mp4"/>', []],
    [events(INSERT, '<Event contentEncoding="base64">YS5tcGQ=</Event>'), [['missed-link', 1]]],
  ])('of %s', (body, expected) => {
    const codes = ['sign', 'verify', 'strip'].map((purpose) => readDash(mpd(body), { purpose }).warningCodes);
    expect(codes).toEqual([expected, expected, []]);
  });
});

describe.each(['sign', 'verify'])('to %s, a URL', (purpose) => {
  const unreadIn = (body) => readDash(mpd(body), { purpose }).unread;

  test.each([
    `<Period\nposter="${URL}"/>`,
    `<v:Clip xmlns:v="http://vendor.example/"\nsrc="${URL}"/>`,
    `<UTCTiming/><Label>\n<![CDATA[${URL}]]></Label>`,
    `\n${property('other', URL)}`,
    events('urn:other', '\n<Event>{"a":"https:\\/\\/cdn.example\\/a"}</Event>'),
    events(INSERT, `\n<Event>see ${URL} now</Event>`),
    period(`\n<SegmentList><Initialization><!-- ${URL} -->${URL}</Initialization></SegmentList>`),
  ])('is unread in %s', (body) => {
    expect(unreadIn(body)).toEqual([[expect.stringContaining('cdn.example'), 2]]);
  });

  test.each([
    `<!-- ${URL} --><?style ${URL}?>`,
    `<Period xsi:schemaLocation="${URL}" id="${URL}"><AssetIdentifier value="${URL}"/></Period>`,
    `<BaseURL serviceLocation="${URL}">${URL}</BaseURL>`,
    `<ProgramInformation moreInformationURL="${URL}"><Source>${URL}</Source></ProgramInformation>`,
    `<Metrics><Reporting dvb:reportingUrl="${URL}"/></Metrics><UTCTiming value="${URL}"/>`,
    period(`<ContentProtection><ms:laurl licenseUrl="${URL}"/><a>${URL}</a></ContentProtection>`),
    period(`<SegmentTemplate media="${URL}$Number$" duration="5"/>${representation()}`),
    events('urn:mpeg:dash:event:callback:2015', `<Event messageData="${URL}">${URL}</Event>`),
  ])('needs no token in %s', (body) => {
    expect(unreadIn(body)).toEqual([]);
  });
});

test('a URL that is copied from a template into its list is unread', () => {
  const template = `\n<SegmentTemplate media="a" xmlns:v="${URL}" v:backup="${URL}"/>`;
  expect(readDash(mpd(period(template + representation()))).unread).toEqual([[` v:backup="${URL}"`, 2]]);
});
