import fc from 'fast-check';
import picomatch from 'picomatch';
import { expect, test } from 'vitest';
import { Glob } from '../../src/links/glob/glob.js';
import { decodePath } from '../../src/links/location.js';
import { errorOf } from '../support/library.js';

const reference = (pattern) => picomatch(pattern, { dot: true, windows: false });
const feed = (glob, state, text) => glob.advance(state, Buffer.from(`%${text}41`), 1, text.length + 1);
const matches = (glob, ...texts) => glob.matches(texts.reduce((state, text) => feed(glob, state, text), glob.start));
const joined = (pieces, minLength, maxLength) =>
  fc.array(fc.constantFrom(...pieces.split(' ')), { minLength, maxLength }).map((chosen) => chosen.join(''));

const WHOLE = 'a b . / / * * ** **/ /** ? [ab] [!a] [^a] [[:alpha:]] {a,b} {,a/} {1..3} 预 😀 % \ufffd';
const EXTGLOBS = '!(a) !(*.b) @(a|b*) +(a|ab) *(a|b) ?(a) !(a|!(b))';
const LOOSE = '! ( ) | [ ] { } , + @ ^ $ " - \\* \\d (?=a) (?!a) .. ./';
const NAMES = 'a a a b b . .. / / 2 %61 %2F %0A %25 % %E9%A2%84 %e9%a2 %F0%9F%98%80 %ED%A0%80 %C0%80 %FF * ( +';

test.for([WHOLE, `${WHOLE} ${EXTGLOBS}`, `${WHOLE} ${EXTGLOBS} ${LOOSE}`])(
  'it agrees with picomatch on %s',
  (pieces) => {
    let matched = 0;
    const paths = fc.array(joined(NAMES, 0, 5), { minLength: 40, maxLength: 40 });
    const agrees = fc.property(joined(pieces, 1, 5), paths, (pattern, some) => {
      const [glob, isMatch] = [new Glob(pattern), reference(pattern)];
      for (const path of [...some, encodeURI(pattern)]) {
        const cut = path.lastIndexOf('/') + 1;
        const expected = isMatch(decodePath(path));
        matched += expected;
        const bytes = Buffer.from(path);
        if (expected && !glob.allowsEnding(bytes, cut, bytes.length)) throw new Error(`${pattern} refuses ${path}`);
        if (matches(glob, path.slice(0, cut), path.slice(cut)) !== expected) throw new Error(`${pattern} on ${path}`);
      }
    });
    fc.assert(agrees, { seed: 12, numRuns: 700 });
    expect(matched).toBeGreaterThan(1000);
  },
);

test('many stars finish on a long name', () => {
  const glob = new Glob('*a*a*a*a*a*a*b');
  expect(matches(glob, 'a'.repeat(60_000))).toBe(false);
  expect(matches(glob, 'a'.repeat(60_000), 'b')).toBe(true);
});

test('a state outlives the table, when a pattern has more states than are kept', () => {
  const pattern = `v/*a${'?'.repeat(12)}`;
  const [glob, isMatch] = [new Glob(pattern), reference(pattern)];
  const folder = feed(glob, glob.start, 'v/');
  const agrees = fc.property(joined('a b %61', 13, 40), (name) => {
    expect(glob.matches(feed(glob, folder, name))).toBe(isMatch(decodePath(`v/${name}`)));
  });
  fc.assert(agrees, { seed: 12, numRuns: 1000 });
});

test.for(['(a)*\\1', '*(?<=a)b'])('%s is refused', (pattern) => {
  expect(errorOf(() => new Glob(pattern))).toMatchObject({ code: 'usage' });
});
