import { expect, test } from 'vitest';
import { describeDuration, parseDuration } from '../../src/time/duration.js';
import { readInstant } from '../../src/time/instant.js';
import { parseZone } from '../../src/time/zone.js';

test.for(
  Object.entries({
    90: 90,
    '60.0': 60,
    '30m': 1800,
    '1h30m': 5400,
    '1h 30 min': 5400,
    '2H': 7200,
    '1.5h': 5400,
    '7 days': 604_800,
  }),
)('the duration %s', ([text, seconds]) => expect(parseDuration(text)).toBe(seconds));

test.for(['', 'h', '1.5', '3,600', '3.600', '1M', '1h30', '-1h', '1e3', '0.5s', '1:30'])(
  '%j is no duration',
  (text) => {
    expect(parseDuration(text)).toBeUndefined();
  },
);

test('a duration is shown in its two largest units', () => {
  expect([0, 59, 3600, 5401, 90_061].map(describeDuration)).toEqual(['0s', '59s', '1h', '1h 30m', '1d 1h']);
});

test.for([
  ['1802592000', '2027-02-14T08:00:00Z'],
  ['2027-02-14T08:00:00.500Z', '2027-02-14T08:00:00Z'],
  ['2027-02-14T16:00+08:00', '2027-02-14T08:00:00Z'],
  ['2027-02-14 03:00:00 -0500', '2027-02-14T08:00:00Z'],
  ['20270214T080000Z', '2027-02-14T08:00:00Z'],
  ['Sun, 14 Feb 2027 08:00:00 GMT', '2027-02-14T08:00:00Z'],
  ['2027/2/14 16:00', '2027-02-14T08:00:00Z'],
  ['2027年2月14日 16:00', '2027-02-14T08:00:00Z'],
  ['February 14, 2027 4:00 PM', '2027-02-14T08:00:00Z'],
  ['2/14/2027 12:00 AM', '2027-02-13T16:00:00Z'],
  ['14.02.2027', '2027-02-13T16:00:00Z'],
])('%s in Shanghai', ([text, iso]) => {
  expect(readInstant(text, { zone: parseZone('Asia/Shanghai') })).toBe(Date.parse(iso) / 1000);
});

test('a named zone follows its daylight saving time', () => {
  const berlin = { zone: parseZone('Europe/Berlin') };
  expect(readInstant('2027-03-28 01:59', berlin)).toBe(Date.parse('2027-03-28T00:59Z') / 1000);
  expect(readInstant('2027-03-28 03:00', berlin)).toBe(Date.parse('2027-03-28T01:00Z') / 1000);
  for (const text of ['2027-03-28 02:30', '2027-10-31 02:30'])
    expect(readInstant(text, berlin).fault).toContain('clocks change');
});

test.for([
  ['2027-02-14', '--timezone'],
  ['03/04/2027', 'ambiguous'],
  ['28/02/27', 'ambiguous'],
  ['1802592000000', 'milliseconds'],
  ['9999-12-31T00:00Z', '2106'],
  ['2027-02-30T00:00Z', 'not a time'],
  ['2027-02-14T25:00Z', 'not a time'],
  ['2027-02-14 16:00 CST', 'not a time'],
  ['1.8E+09', 'not a time'],
])('%s is refused', ([text, says]) => expect(readInstant(text, {}).fault).toContain(says));

test.for(['CST', 'Mars/Olympus', '+25:00'])('%s is no zone', (name) => expect(parseZone(name)).toBeUndefined());
