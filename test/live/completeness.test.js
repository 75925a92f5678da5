import { expect, test } from 'vitest';
import { completenessOf } from '../../src/live/completeness.js';
import { dying, liveWindow } from '../support/live.js';
import { playlist, signedPlaylist } from '../support/oracle.js';
import { master, segments } from '../support/workloads.js';

const PUBLISHED = liveWindow(
  10,
  12,
  dying(() => 3600),
);
const acceptedCuts = (text, previous) =>
  Array.from({ length: text.length + 1 }, (_, end) => text.slice(0, end)).filter(
    (cut) => completenessOf(cut, previous) === 'whole',
  );
const withoutHint = (text) => text.replace(/#EXT-X-PRELOAD.*\n/, '');

test.for(['\n', '\r\n'])(
  'of a live playlist with %j, only cuts past the published edge and at a line end pass',
  (eol) => {
    const next = liveWindow(11, 13);
    const accepted = acceptedCuts(next.replaceAll('\n', eol), PUBLISHED).map((cut) => cut.replace(/\r\n?/g, '\n'));

    expect([...new Set(accepted)]).toEqual([withoutHint(next), next]);
  },
);

test('a packager that ends on no line break is not taken at half a name', () => {
  const [previous, next] = [withoutHint(PUBLISHED).trimEnd(), withoutHint(liveWindow(11, 13)).trimEnd()];

  expect(acceptedCuts(next, previous)).toEqual([
    next.slice(0, next.lastIndexOf('\n#EXTINF')),
    next.slice(0, next.lastIndexOf('#EXTINF')),
    next,
  ]);
});

test('a packager that ends on no line break is not taken at half a tag', () => {
  const next = liveWindow(11, 13).trimEnd();
  const bare = withoutHint(liveWindow(11, 13));

  expect(acceptedCuts(next, PUBLISHED.trimEnd())).toEqual([bare.trimEnd(), bare, next]);
});

test.for([
  [
    'a finished playlist',
    playlist(segments(3), { head: '#EXT-X-TARGETDURATION:4\n' }),
    signedPlaylist(segments(3), '/v/', { head: '#EXT-X-TARGETDURATION:4\n' }),
  ],
  ['a multivariant playlist', master(['a.m3u8', 'b.m3u8']), master(['a.m3u8?t', 'b.m3u8?t'])],
  ['a catalog', 'url\na.mp4\nb.mp4\n', 'url\na.mp4?t\nb.mp4?t\n'],
])('no cut of %s passes', ([, text, previous]) => {
  expect([...new Set(acceptedCuts(text, previous).map((cut) => cut.trimEnd()))]).toEqual([text.trimEnd()]);
});

test('a stream that starts again, or that ends, is whole', () => {
  expect(completenessOf(liveWindow(0, 0), PUBLISHED)).toBe('whole');
  expect(completenessOf(`${withoutHint(liveWindow(10, 12))}#EXT-X-ENDLIST`, PUBLISHED)).toBe('whole');
});
