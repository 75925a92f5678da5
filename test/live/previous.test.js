import { expect, test } from 'vitest';
import { signerWith } from '../support/library.js';
import { dying, liveWindow } from '../support/live.js';
import { NOW, typeC } from '../support/oracle.js';

const FIRST = liveWindow(
  1,
  3,
  dying(() => 3600),
);
const signAt = (later, text, previous, options) => signerWith(options).signText(text, { now: NOW + later, previous });

test('links that were published stay the same, also a hint that has become a segment', () => {
  const expected = liveWindow(
    2,
    4,
    dying((name) => (name === 's5.ts' ? 3604 : 3600)),
  );

  expect(signAt(4, liveWindow(2, 4), FIRST)).toBe(expected);
  expect(signAt(8, liveWindow(2, 4), expected)).toBe(expected);
});

test('so do path tokens', () => {
  const linkOf = (name) => typeC(`/v/${name}`, name === 's5.ts' ? 3604 : 3600);

  expect(signAt(4, liveWindow(2, 4), liveWindow(1, 3, linkOf), { scheme: 'alibaba-c' })).toBe(liveWindow(2, 4, linkOf));
});

test('so do random fields, under a new signer', () => {
  const first = signAt(0, liveWindow(1, 3), undefined, { rand: 'random' });

  expect(signAt(0, liveWindow(1, 3), undefined, { rand: 'random' })).not.toBe(first);
  expect(signAt(4, liveWindow(1, 3), first, { rand: 'random' })).toBe(first);
});

test('a link is renewed once it has expired', () => {
  expect(signAt(3600, liveWindow(1, 3), FIRST)).toBe(FIRST);
  expect(signAt(3601, liveWindow(1, 3), FIRST)).toBe(
    liveWindow(
      1,
      3,
      dying(() => 7201),
    ),
  );
});

test.for([
  ['altered', FIRST.replaceAll('=1800003600', '=1900003600')],
  ['unsigned', liveWindow(1, 3)],
  ['no playlist', '<html>502</html>'],
])('a previous version that is %s lends no token', ([, previous]) => {
  expect(signAt(4, liveWindow(1, 3), previous)).toBe(
    liveWindow(
      1,
      3,
      dying(() => 3604),
    ),
  );
});
