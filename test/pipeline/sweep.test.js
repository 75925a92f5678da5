import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cutAt, SEEDED, signChunks, signerWith, signKeepingGoing } from '../support/library.js';
import { authKey, playlist } from '../support/oracle.js';

const URL = 'https://cdn.example.com/b.mp4';
const missedIn = ({ warningDetails }) =>
  warningDetails.filter(({ code }) => code === 'missed-link').map(({ line }) => line);
const catalog = (cell) =>
  `url,note\nhttps://cdn.example.com/a.mp4,x\nhttps://cdn.example.com/a.mp4,"${cell.replaceAll('"', '""')}"\n`;

describe('a URL of ours that is no link', () => {
  test.for([
    ['a formula', catalog(`=HYPERLINK("${URL}")`), [3]],
    ['a formula that builds one', catalog('="https://cdn.example.com/"&A2'), [3]],
    ['HTML', catalog(`<video src='${URL}'>`), [3]],
    ['JSON from PHP', catalog(JSON.stringify({ hd: URL }).replaceAll('/', '\\/')), [3]],
    ['Markdown', catalog(`[watch](${URL})`), [3]],
    ['Chinese prose', catalog('请看https://cdn.example.com，谢谢'), [3]],
    ['capitals, a user and a port', catalog('see HTTPS://me@CDN.example.com:443/b.mp4'), [3]],
    ['a later line of a cell', catalog(`one\r\ntwo\nsee ${URL}`), [5]],
    ['an unknown attribute', playlist(['a.ts'], { head: `#EXT-X-DATERANGE:ID="a",X-POSTER="${URL}"\n` }), [2]],
    ['the last bytes of a file', `${playlist(['a.ts'])}#EXTIMG:${URL}`, [5]],
  ])('in %s draws a warning in sign and in verify', ([, text, lines]) => {
    const signed = signKeepingGoing(text);
    expect(missedIn(signed)).toEqual(lines);
    expect(missedIn(signerWith().verifyText(signed.output))).toEqual(lines);
  });

  test.for([
    ['on another host', catalog('see https://www.example.com/b.mp4')],
    ['on a host that only starts like ours', catalog('see https://cdn.example.com.example.net/b.mp4')],
    ['of another protocol', catalog('see rtmp://cdn.example.com/b')],
    ['in a comment', playlist(['a.ts'], { head: `# from ${URL}\n` })],
  ])('%s draws none', ([, text]) => expect(signKeepingGoing(text).warnings).toEqual([]));

  test('is found after URLs of others that begin like it, and where it was foreign to the run before', () => {
    const others = ['https://cdn.example.co/', 'https://cdn.example.com.cn/', 'ftps://cdn.example.com/'].join(' ');
    expect(missedIn(signKeepingGoing(catalog(`see ${others} ${others}\n${URL}`)))).toEqual([4]);
    const text = catalog('see https://www.example.com/b.mp4');
    expect(missedIn(signKeepingGoing(text))).toEqual([]);
    expect(missedIn(signKeepingGoing(text, { host: '*.example.com' }))).toEqual([3]);
  });

  test('is shown without its token', () => {
    const { warnings } = signKeepingGoing(catalog(`see ${URL}?${authKey('/b.mp4')}`));
    expect(warnings).toEqual([expect.stringContaining(`"${URL}"`)]);
  });

  test('is judged by the only host, even before a link has shown which that is', () => {
    const rows = Array(30_000).fill(',x\n').join('');
    const text = `url,note\n,see https://www.example.com/\n,see ${URL}\n${rows}${URL},x\n`;
    expect(missedIn(signKeepingGoing(text, { base: undefined }))).toEqual([3]);
  });

  test('many are counted, and not all listed', () => {
    const { warnings } = signKeepingGoing(`url,note\n${`a.mp4,see ${URL}\n`.repeat(2000)}`);
    expect(warnings).toHaveLength(11);
    expect(warnings.at(-1)).toContain('1990 more');
  });

  test('has the same line wherever chunks are cut', async () => {
    const entries = Array.from({ length: 900 }, (_, index) =>
      index % 100 === 99 ? `#EXTIMG:${URL}\r\n` : `${index}.ts\r\n`,
    );
    const bytes = Buffer.from(`#EXTM3U\r\n${entries.join('')}`);
    const property = fc.asyncProperty(fc.array(fc.nat(), { maxLength: 200, size: 'max' }), async (cuts) => {
      let summary;
      await signChunks(cutAt(bytes, cuts), {}, { onSummary: (given) => (summary = given) });
      expect(missedIn(summary)).toEqual([101, 201, 301, 401, 501, 601, 701, 801, 901]);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 20 });
  });
});

test("with no host named, an IPTV list's guide is signed on the channels' host and is no second host elsewhere", () => {
  const list = (guide, channel) => `#EXTM3U url-tvg="${guide}"\n#EXTINF:-1,One\n${channel}\n`;
  const [ours, theirs] = ['https://cdn.example.com/epg.xml', 'https://epg.example.net/epg.xml'];
  const signedChannel = `${URL}?${authKey('/b.mp4')}`;
  expect(signKeepingGoing(list(theirs, URL), { base: undefined })).toMatchObject({
    output: list(theirs, signedChannel),
    warnings: [],
  });
  expect(signKeepingGoing(list(ours, URL), { base: undefined }).output).toBe(
    list(`${ours}?${authKey('/epg.xml')}`, signedChannel),
  );
});
