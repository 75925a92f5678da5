import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { CDNS, signerFor } from '../support/cdn.js';
import { workspace } from '../support/cli.js';
import { mpd, period, representation, segmentsByMpdParser } from '../support/dash-manifests.js';
import { errorOf } from '../support/library.js';
import { md5, NOW } from '../support/oracle.js';

const BASE = 'https://cdn.example/v/';
const LIVE = 'type="dynamic" availabilityStartTime="2027-01-01T00:00:00Z"';
const TWO = representation('', 'a') + representation('', 'b');
const IN_OWN_FOLDERS = representation('<BaseURL>a/</BaseURL>', 'a') + representation('<BaseURL>b/</BaseURL>', 'b');

const template = (media, more = '') => `<SegmentTemplate duration="5" media="${media}"${more}/>`;
const manifest = (media, tracks = TWO, attributes = undefined) => mpd(period(template(media) + tracks), attributes);
const live = (media, tracks) => manifest(media, tracks, LIVE);
const signer = (scheme, options) => signerFor(scheme, { base: BASE, ...options });
const akamai = (options) => signer('akamai', { scope: 'folder', ...options });

function akamaiToken(fields, hidden = '') {
  const mac = createHmac('sha256', Buffer.from(CDNS.akamai.key, 'hex')).update(fields + hidden);
  return `__token__=${fields}~hmac=${mac.digest('hex')}`;
}
const acl = (folder, ttl = 3600) => akamaiToken(`exp=${NOW + ttl}~acl=${folder}*`);

function urlsOf(text) {
  const segments = segmentsByMpdParser(text).flat();
  return segments.flatMap(({ url, init }) => (init[0].includes('.mp4') ? [url, init[0]] : [url]));
}
const withoutToken = (url) => url.replace(/\/(bcdn_token|edge-cache-token)=[^/]*|\?.*/g, '');

const SHAPES = {
  'a number with a width': manifest('$RepresentationID$-$Number%05d$.m4s'),
  'a fixed folder': manifest('hd/$Bandwidth$-$RepresentationID$-$Number$.m4s'),
  'the id as a folder': manifest('$RepresentationID$/$Number$.m4s'),
  'a folder above': manifest('../w/$RepresentationID$-$Number$.m4s'),
  'a full URL': manifest('https://cdn.example/w/$RepresentationID$/$Number$.m4s', IN_OWN_FOLDERS),
  'a plain dollar': manifest('a$$b/$$$Number$.m4s'),
  'a dollar in the base': mpd(`<BaseURL>a$b$/</BaseURL>${period(template('$Number$.m4s') + TWO)}`),
  'BaseURLs that differ': manifest('$Number$.m4s', IN_OWN_FOLDERS),
  'ids with slashes': manifest('$RepresentationID$-$Number$.m4s', representation('', 'x/a') + representation('', 'b')),
  'ids that lead out': manifest(
    '$RepresentationID$/$Number$.m4s',
    representation('', '../w') + representation('', 'b'),
  ),
  'the id in the query': manifest('$Number$.m4s?r=$RepresentationID$'),
  'templates on three levels': mpd(
    `<Period>${template('$RepresentationID$/$Number$.m4s', ' initialization="$RepresentationID$/i.mp4"')}
      <AdaptationSet mimeType="video/mp4"><SegmentTemplate startNumber="3"/>
        <Representation id="a" bandwidth="1"/>
        ${representation('<BaseURL>x/</BaseURL><SegmentTemplate startNumber="7"/>', 'b')}
        ${representation('<SegmentTemplate media="own/$Number$.m4s"/>', 'c')}
      </AdaptationSet></Period>`,
  ),
};

describe.each([
  ['akamai', { scope: 'folder' }],
  ['akamai', { scope: '/', absolute: true }],
  ['cloudfront', { scope: 'folder' }],
  ['google-cdn', { scope: 'folder' }],
  ['google-media-cdn', { scope: 'folder', tokenIn: 'path' }],
  ['bunny', { scope: 'folder' }],
  ['bunny', { scope: 'folder', tokenIn: 'path' }],
  ['tencent-vod', {}],
])('%s with %j', (scheme, options) => {
  test.each(Object.entries(SHAPES))('opens each URL that mpd-parser makes of %s', (_, text) => {
    const signed = signer(scheme, options).signText(text);
    const reader = signer(scheme);

    expect(signed).not.toContain('SegmentList');
    expect(urlsOf(signed).map(withoutToken)).toEqual(urlsOf(text).map(withoutToken));
    expect(urlsOf(signed).filter((url) => !reader.verifyUrl(url).ok)).toEqual([]);
    expect(reader.verifyText(signed)).toMatchObject({ problems: [], warnings: [] });
    expect(reader.verifyText(text).problems[0].code).toBe('unsigned');
    expect(urlsOf(reader.stripText(signed))).toEqual(urlsOf(text));
    expect(signer(scheme, options).signText(signed)).toBe(signed);
    expect(signer(scheme, { ...options, now: NOW + 60, renewWithin: 60 }).signText(signed)).toBe(signed);
  });
});

describe('signing', () => {
  test.each(['$Number%05d$', '$Number%d$', '$Time%x$', '$SubNumber$'])('only adds a token to a live %s', (name) => {
    expect(akamai().signText(live(`hd/${name}.m4s`))).toBe(live(`hd/${name}.m4s?${acl('/v/hd/')}`));
  });

  test('doubles a dollar that the token brings', () => {
    const signed = akamai({ base: 'https://cdn.example/a$b/' }).signText(live('$Number$.m4s'));
    expect(signed).toBe(live(`$Number$.m4s?${acl('/a$b/').replace('$', () => '$$')}`));
  });

  test('gives each URL the lifetime of its kind', () => {
    const text = (media, init) => mpd(period(template(media, ` initialization="${init}"`) + TWO), LIVE);
    const signed = akamai({ ttl: 60, rule: 'kind:init=600' }).signText(text('s/$Number$', 'i/$RepresentationID$'));
    expect(signed).toBe(text(`s/$Number$?${acl('/v/s/', 60)}`, `i/$RepresentationID$?${acl('/v/i/', 600)}`));
  });

  test('moves only the URL to the Representations, where each needs its own token', () => {
    const time = (NOW + 3600).toString(16);
    const own = (id) => {
      const sign = md5(`${CDNS['tencent-vod'].key}/v/${id}/${time}`);
      return representation(`<SegmentTemplate media="${id}/$Number$.m4s?t=${time}&amp;sign=${sign}"/>`, id);
    };
    expect(signer('tencent-vod').signText(live('$RepresentationID$/$Number$.m4s'))).toBe(
      mpd(period(`<SegmentTemplate duration="5"/>${own('a')}${own('b')}`), LIVE),
    );
  });

  test("fills in a child element's identifiers no more than an attribute's", () => {
    const text = (url) => mpd(period(`<SegmentTemplate><Initialization sourceURL="${url}"/></SegmentTemplate>${TWO}`));
    expect(akamai().signText(text('$RepresentationID$/i'))).toBe(text(`$RepresentationID$/i?${acl('/v/')}`));
  });

  test('signs only our host, where the id names one', () => {
    const signed = akamai({ host: 'a.example' }).signText(live('https://$RepresentationID$.example/w/$Number$'));
    expect(signed.match(/(?<=media=")[^"]+/g)).toEqual([
      `https://a.example/w/$Number$?${acl('/w/')}`,
      'https://b.example/w/$Number$',
    ]);
  });

  test("leaves another host's template alone", () => {
    const text = live('https://ads.example/$Unknown$/$Number$', IN_OWN_FOLDERS);
    expect(akamai().signText(text)).toBe(text);
  });

  test.each([
    ['tencent-vod', {}, '$Number$/s.m4s', 'in a folder'],
    ['bunny', { scope: 'folder' }, 's.m4s?n=$Number$', 'in its query'],
    ['akamai', { scope: 'folder', host: '*.example' }, 'https://n$Number$.example/w/s.m4s', 'in its host'],
    ['akamai', {}, '$Number$.m4s', 'scope folder and a scheme that has tokens for folders (cloudfront, akamai,'],
    ['fastly', {}, '$Number$.m4s', 'google-cdn, google-media-cdn, bunny, tencent-vod)'],
  ])('%s with %j lists a static %s, and refuses a live one', (scheme, options, media, words) => {
    expect(signer(scheme, options).signText(manifest(media))).toContain('<SegmentList');
    const error = errorOf(() => signer(scheme, options).signText(live(media)));
    expect(error).toMatchObject({ code: 'unsupported', line: 1, message: expect.stringContaining(words) });
  });

  test.each([
    ['at the root', '/$RepresentationID$/$Number$', {}, 'scope /'],
    ['outside the scope', '$RepresentationID$/$Number$', { scope: '/v/a/' }, 'outside scope'],
    ['with an unknown identifier', '$Index$.m4s', {}, 'unknown identifier'],
    ['with a lone dollar', 'a$b/$Number$.m4s', {}, 'unknown identifier'],
  ])('refuses a template %s', (_, media, options, words) => {
    expect(errorOf(() => akamai(options).signText(live(media))).message).toContain(words);
  });
});

test("follows each host's own scheme, and reports a template as it is written", () => {
  const hosts = {
    'a.example': { scheme: 'akamai', scope: 'folder', keyEnv: 'AKAMAI_KEY' },
    'b.example': { scheme: 'alibaba-a', keyEnv: 'LINKSEAL_KEY' },
  };
  const on = (host, query = '') => live(`https://${host}/w/$Number%05d$.m4s${query}`);
  const files = { 'a.mpd': on('a.example'), 'b.mpd': on('b.example'), c: JSON.stringify({ version: 1, hosts }) };
  const { run, read } = workspace(files);
  const args = ['sign', 'a.mpd', 'b.mpd', '-o', 'out', '--config', 'c', '--now', String(NOW), '--report', 'r.csv'];

  const { status, stderr } = run(args, { env: { AKAMAI_KEY: CDNS.akamai.key } });

  expect(status).toBe(1);
  expect(stderr).toMatch(/b\.mpd.*dynamic MPD.*--scope folder/);
  expect(read('out/a.mpd')).toBe(on('a.example', `?${acl('/w/')}`));
  expect(read('r.csv')).toContain(',segment,https://a.example/w/$Number%05d$.m4s,');
});

describe('verifying', () => {
  const codesOf = (text) =>
    signer('akamai')
      .verifyText(text)
      .problems.map(({ code }) => code);

  test('refuses a token for the text of the template', () => {
    const token = akamaiToken(`exp=${NOW + 60}`, '~url=/v/$Number$.m4s');
    expect(codesOf(live(`$Number$.m4s?${token}`))).toEqual(['mismatch']);
  });

  test('refuses a token for a folder that is named after an identifier', () => {
    expect(codesOf(live(`$Time$/s.m4s?${acl('/v/$Time$/')}`))).toEqual(['mismatch']);
  });

  test('holds an inherited token against each Representation', () => {
    expect(codesOf(live(`$Number$.m4s?${acl('/v/')}`, IN_OWN_FOLDERS))).toEqual([]);
    expect(codesOf(live(`$Number$.m4s?${acl('/v/a/')}`, IN_OWN_FOLDERS))).toEqual(['mismatch']);
    const leavesFolder = representation('', 'a') + representation('', '../w');
    expect(codesOf(live(`$RepresentationID$/$Number$?${acl('/v/')}`, leavesFolder))).toEqual(['mismatch']);
  });
});

describe('a live template', () => {
  const text = live('$RepresentationID$/$Number$.m4s');
  const previous = akamai().signText(text);

  test('keeps its token for half its life', () => {
    expect(akamai({ now: NOW + 1800 }).signText(text, { previous })).toBe(previous);
  });

  test('then gets a new one, while the old one still works', () => {
    expect(akamai({ now: NOW + 1801 }).signText(text, { previous })).toBe(
      live(`$RepresentationID$/$Number$.m4s?${acl('/v/', 5401)}`),
    );
  });
});
