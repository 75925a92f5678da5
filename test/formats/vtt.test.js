import { expect, test } from 'vitest';
import { errorOf, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, signedUrl } from '../support/oracle.js';

const track = (...cues) => `WEBVTT\n\n${cues.map((cue) => `00:00.000 --> 00:05.000\n${cue}\n`).join('\n')}`;
const SPRITE = `s.jpg?${authKey('/v/s.jpg')}`;

test.for([
  ['s.jpg#xywh=0,0,160,90', `${SPRITE}#xywh=0,0,160,90`],
  [' s.jpg ', ` ${SPRITE} `],
  ['s.jpg?w=1&h=2', `s.jpg?w=1&h=2&${authKey('/v/s.jpg')}`],
  ['https://cdn.example.com/a.WEBP', signedUrl('/a.WEBP')],
  ['/tiles/7#xywh=0,0,1,1', `/tiles/7?${authKey('/tiles/7')}#xywh=0,0,1,1`],
])('the cue %j is a link, with any line end', ([cue, signed]) => {
  for (const lineEnd of ['\n', '\r\n', '\r']) {
    const write = (text) => `\ufeff${track(text, text).replaceAll('\n', lineEnd).slice(0, -lineEnd.length)}`;
    expect(signerWith().signText(write(cue))).toBe(write(signed));
    expect(signerWith().verifyText(write(signed)).verified).toBe(2);
    expect(signerWith().stripText(write(signed))).toBe(write(cue));
  }
});

test('subtitles stay, and draw no warning', () => {
  const cues = ['Open photo.jpg', 'Hello.', 'logo.png', 'a.jpg\nand more', '<i>a.jpg</i>', 'https://cdn.example.com/'];
  const text = `${track(...cues, 'See https://cdn.example.com/a.jpg')}\nNOTE https://cdn.example.com/\n`;
  expect(signKeepingGoing(text)).toMatchObject({ output: text, signed: 0, warnings: [] });
});

test('an image that is not signed draws a warning', () => {
  const codes = (text) => signKeepingGoing(text).warningDetails.map(({ code, line }) => `${code} ${line}`);
  expect(codes(track('s.jpg', 't.jpg\ncaption'))).toEqual(['not-a-link 7']);
  expect(codes(track('tile 1.jpg', 'tile 2.jpg'))).toEqual(['not-a-link 7']);
  expect(codes(track('{"image":"https://cdn.example.com/a.jpg"}'))).toEqual(['missed-link 4']);
});

test('--literal-paths leaves a region alone', () => {
  expect(signerWith({ literalPaths: true }).signText(track('s.jpg#xywh=0,0,1,1'))).toBe(
    track(`${SPRITE}#xywh=0,0,1,1`),
  );
});

test.for(['', 'Not found\n'])('%j is no track', (text) => {
  expect(errorOf(() => signerWith().signText(text, { format: 'vtt' }))).toMatchObject({
    code: 'unknown-format',
    line: 1,
  });
});
