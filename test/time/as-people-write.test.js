import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { durationAt, durationFault, parseDuration } from '../../src/time/duration.js';
import { instantAt, putIsoTime, readInstant } from '../../src/time/instant.js';
import { parseZone } from '../../src/time/zone.js';
import { errorOf, signerWith } from '../support/library.js';

const holds = (...property) => fc.assert(fc.property(...property), { seed: 11, numRuns: 500 });
const unix = (iso) => Date.parse(`${iso}Z`) / 1000;
const inUtc = (text, dateOrder) => readInstant(text, { zone: parseZone('UTC'), dateOrder });
const times = fc.integer({ min: 86_400, max: 2 ** 32 - 1 });

test.for([
  [1800, ['30分钟', '30分鐘', '３０ｍ', 'PT30M', 'pt0,5h', '0:30:00']],
  [5400, ['1,5h', '1小时30分', '1 hour and 30 minutes', '1h, 30m', '5400,00', 'PT5400.000S']],
  [7200, ['2小时', '2个小时', '2 個小時', '2:00:00', '２：００：００', '0 days 02:00:00', 'P0Y0M0DT2H0M0S']],
  [129_600, ['1天12小时', '36:00:00', '1 day, 12:00:00', '1 days 12:00:00.000000', 'P1DT12H']],
  [604_800, ['7天', '７天', '1周', '1週', '1个星期', 'P7D', 'P1W', '7\u00a0days']],
])('%i seconds', ([seconds, texts]) => expect(texts.map(parseDuration)).toEqual(texts.map(() => seconds)));

test.for([
  ['hours or minutes', ['2:00', '２：００']],
  ['thousands', ['1,500', '1,500h', '3.600']],
  ['30d', ['1M', '１Ｍ', '1 month', '1个月', '1年', '1y', 'P1M', 'P1Y']],
  ['such as 90', ['2:60:00', '2:00:00 PM', '1h 2:00:00', '0:00:01.5', 'P', 'PT', 'P1H', '1h,', '1.h', '1小', '5ms']],
])('durations that are refused with "%s"', ([says, texts]) => {
  for (const text of texts) {
    expect(parseDuration(text), text).toBeUndefined();
    expect(durationFault(text), text).toContain(says);
  }
});

test('only the given bytes are read', () => {
  expect(durationAt(Buffer.from('11234'), 1, 3)).toBe(12);
  expect(durationAt(Buffer.from('7天'), 0, 3)).toBe(-1);
  expect(instantAt(Buffer.from('918042048009'), 1, 11, {})).toBe(1_804_204_800);
});

test.for([
  ['2027-03-05T00:00', ['05.03.2027', '5. 3. 2027', '05.03.27', '5-Mar-27', '05MAR2027', '20270305', '20270305.0']],
  [
    '2027-03-05T00:00',
    ['27年3月5号', '2027 年 3 月 5 日', '2027年3月5日星期五', '２０２７／３／５', '2027-03-04 24:00'],
  ],
  ['2027-03-25T00:00', ['3/25/27', '25/03/27', '3/25/27 0:00', '03.25.2027', '1805932800.25']],
  ['2027-12-31T00:00', ['31.12.27', '31-Dec-27', '12/31/27']],
  ['2027-03-05T16:30', ['202703051630', '20270305163000', '20270306003000 +0800', '2027-03-06 00:30:00.123456+08']],
  [
    '2027-03-05T16:30',
    ['2027年3月5日16时30分', '2027年3月5日 下午4点半', '2027/3/5 下午 04:30:00', '2027年3月5日16時30分00秒'],
  ],
  ['2027-03-05T16:30', ['05-MAR-27 04.30.00.000000 PM', 'Mar  5 2027  4:30PM', '2027-03-05T17:30+01:00[Europe/Paris]']],
  ['2027-03-05T16:00', ['March 5th, 2027 at 4 PM', 'Sat Mar 06 2027 00:00:00 GMT+0800 (中国标准时间)']],
  ['1970-01-01T00:00', ['1/1/70', '0']],
])('%s', ([iso, texts]) => expect(texts.map((text) => inUtc(text))).toEqual(texts.map(() => unix(iso))));

test.for([
  ['--date-order', ['05/03/2027', '5/3/27', '05-03-2027', '28/03/27', '27/03/05']],
  ['not a time', ['20270230', '29.02.2027', '13/13/2027', 'Mar-27', '5 Mar 16:00', '2027-03-05 16', '2027-03-05T']],
  ['not a time', ['2027年3月5日晚上12点', '2027-03-05 13:00 AM', '2027-03-05 16:00 (CET)', '5.3', '2027-03', '']],
  ['2027-01-05, which a spreadsheet turned into a day count', ['46392', '46392.5', '46392,5', '46392.00']],
])('times that are refused with "%s"', ([says, texts]) => {
  for (const text of texts) expect(inUtc(text).fault, text).toContain(says);
});

test('the date order decides, and a date that contradicts it is refused', () => {
  expect(inUtc('5/3/27', 'dmy')).toBe(unix('2027-03-05T00:00'));
  expect(inUtc('5/3/27', 'mdy')).toBe(unix('2027-05-03T00:00'));
  expect(inUtc('28/03/27', 'dmy')).toBe(unix('2027-03-28T00:00'));
  expect(inUtc('2027-03-05', 'dmy')).toBe(unix('2027-03-05T00:00'));
  expect(inUtc('3/25/2027', 'dmy').fault).toContain('--date-order dmy');
  expect(inUtc('25.03.2027', 'mdy').fault).toContain('--date-order mdy');
});

test('the date order holds for cells and options', () => {
  const signer = signerWith({ dateOrder: 'dmy', timezone: 'UTC', now: '01/02/2027' });
  expect(signer.signText('url,expires\na.mp4,05/03/2027\n')).toContain('auth_key=1804204800-');
  expect(signer.signUrl('a.mp4', { expires: '05/03/2027' })).toContain('auth_key=1804204800-');
  expect(signer.signUrl('a.mp4', { ttl: 1 })).toContain(`auth_key=${unix('2027-02-01T00:00:01')}-`);
  expect(errorOf(() => signerWith({ dateOrder: 'ymd' })).code).toBe('usage');
});

test.for(['46392', 46_392])('the expiry %j is a day count, unless the clock is before it', (expires) => {
  expect(errorOf(() => signerWith().signUrl('a.mp4', { expires })).message).toContain('day count');
  expect(signerWith({ now: '46000' }).signUrl('a.mp4', { expires })).toContain('46392-');
});

test('the fixed ISO layout, sound or damaged, reads as it does after a space', () => {
  const calendar = { zone: parseZone('Europe/Berlin') };
  holds(
    times,
    fc.nat(19),
    fc.constantFrom(...'01369 :-TZx'),
    fc.constantFrom(19, 20),
    (time, at, character, length) => {
      const sound = `${new Date(time * 1000).toISOString().slice(0, 19)}Z`;
      expect(readInstant(sound, calendar)).toBe(time);
      const text = (sound.slice(0, at) + character + sound.slice(at + 1)).slice(0, length);
      expect(readInstant(text, calendar)).toEqual(readInstant(`  ${text}`, calendar));
    },
  );
});

test('so does what follows its seconds', () => {
  const piece = fc.constantFrom('.', '.123', '456789', 'Z', '+', '-', '+08', '-14', '+15', ':', ':30', ':60', '0', ' ');
  const calendar = { zone: () => 3600, dateOrder: undefined };
  holds(fc.array(piece, { maxLength: 3 }), (pieces) => {
    const text = `2027-03-05T16:00:09${pieces.join('')}`;
    expect(readInstant(text, calendar)).toEqual(readInstant(` ${text}`, calendar));
  });
});

test('more durations than are remembered keep their own values', () => {
  const counts = Array.from({ length: 10_000 }, (_, count) => count);
  const misread = [...counts, ...counts].filter((count) => parseDuration(`${count}m`) !== count * 60);
  expect(misread).toEqual([]);
});

test('it reads back what Date writes', () => {
  holds(times, (time) => {
    const date = new Date(time * 1000);
    const texts = [date.toISOString(), date.toUTCString(), date.toISOString().replace(/\D/g, '').slice(0, 14)];
    expect(texts.map((text) => inUtc(text))).toEqual([time, time, time]);
  });
});

test.for([
  ['en-US', 'America/New_York', 'mdy'],
  ['en-GB', 'Europe/London', 'dmy'],
  ['de-DE', 'Europe/Berlin'],
  ['zh-CN', 'Asia/Shanghai'],
  ['zh-TW', 'Australia/Lord_Howe'],
  ['ko-KR', 'Africa/Casablanca'],
])('it reads back what Intl writes for %s in %s', ([locale, timeZone, dateOrder]) => {
  const written = (time) => new Date(time * 1000).toLocaleString(locale, { timeZone });
  holds(times, (time) => {
    const text = written(time);
    const isRepeated = [-3600, -1800, 1800, 3600].some((shift) => written(time + shift) === text);
    const read = readInstant(text, { zone: parseZone(timeZone), dateOrder });
    expect(read, text).toEqual(isRepeated ? { fault: expect.stringContaining('clocks change') } : time);
  });
});

test('a zone changes on the very second, and asks Intl little', () => {
  const asked = vi.spyOn(Intl.DateTimeFormat.prototype, 'format', 'get');
  const zone = parseZone('Europe/Paris');
  const change = unix('2027-03-28T01:00');
  expect([zone(change - 1), zone(change)]).toEqual([3600, 7200]);
  for (let time = change; time < change + 10 * 365 * 86_400; time += 3000) zone(time);
  expect(asked.mock.calls.length).toBeLessThan(1200);
  asked.mockRestore();
});

test('putIsoTime writes what Date does, on every day until 2106', () => {
  const bytes = Buffer.alloc(22, '|');
  expect(putIsoTime(bytes, 1, 0)).toBe(21);
  const wrong = [];
  for (let time = 0; time < 2 ** 32; time += 86_399) {
    putIsoTime(bytes, 1, time);
    if (bytes.toString() !== `|${new Date(time * 1000).toISOString().slice(0, 19)}Z|`) wrong.push(time);
  }
  expect(wrong).toEqual([]);
});

test('a cell of digits may be a date or a day count', () => {
  const sign = (cell) => signerWith({ timezone: 'UTC' }).signText(`url,expires\na.mp4,${cell}\n`);
  for (const cell of ['20270305', '202703050000', '20270305000000']) expect(sign(cell)).toContain('=1804204800-');
  for (const cell of ['46392', '46392.5']) expect(errorOf(() => sign(cell)).message).toContain('date 2027-01-05');
});
