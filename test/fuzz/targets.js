import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { BASE, KEY } from '../support/oracle.js';
import { gzipTarget } from './gzip.js';
import { judgeError, judgeMessage, judgeProblem, judgeStructure, judgeSummary, judgeTypeA } from './judges.js';
import { DICTIONARY, mutate, saveAsBytes } from './mutate.js';
import { documentSeeds, SCHEMES, URLS, USUAL } from './seeds.js';

/** Holds all that a path may hold unescaped and that means something in some format. */
const AWKWARD_BASE = "https://cdn.example.com/a,b;c'd&e=f~g/";
const OPTION_VALUES = {
  scheme: ['alibaba-c', 'nginx', 'alibaba-f'],
  tokenParam: ['token'],
  hashParam: ['h'],
  timeParam: ['e'],
  timeFormat: ['hex'],
  rand: ['abc'],
  uid: ['7'],
  edgeTtl: ['30m'],
  preview: ['60'],
  message: ['{time}{path} {key}'],
  key: [KEY],
  ttl: ['1h30m', '90'],
  expires: ['2027-02-01T16:00:00Z', 'Mon, 1 Feb 2027 4:00 pm GMT+8', '1800009000'],
  now: ['1800000000', '2027-01-15T08:00Z'],
  timezone: ['Asia/Shanghai', '+08:00'],
  rule: ['*.key=5m', '/v/**/{a,b}[0-9].ts=1d', 'kind:playlist=1d', '/=1m'],
  base: [BASE, AWKWARD_BASE, 'http://cdn.example.com:8080/v/index.m3u8?a=1'],
  host: ['*.example.com', 'images.example.net:443'],
  encoding: ['gbk'],
  delimiter: [',', ';'],
  column: ['url', '3'],
  ttlColumn: ['ttl'],
  expiresColumn: ['5'],
  define: ['v=a/b', 'file=a.mp4?b'],
};
const ODD_VALUES = [null, true, 0, -1, 1.5, Number.NaN, 2 ** 53, 1n, '', [], [[]], {}, new Date(Number.NaN), KEY];

/** The result, or nothing if the action ends in one of our own errors. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    return judgeError(error);
  }
}

function verifies(signer, text, options) {
  const { problems } = signer.verifyText(text, options);
  const refusal = problems.find(({ code }) => code !== 'no-links');
  assert.ok(!refusal, `the output does not verify: ${refusal?.message}`);
}

/** Each target has a `share` of the inputs, draws one with `make`, and throws from `check` if it finds a fault. */
export function createTargets(createSigner) {
  const seeds = documentSeeds(createSigner);
  const formats = Object.keys(seeds);
  const donors = formats.flatMap((format) => seeds[format][0].map(({ text }) => text));
  const signers = new Map(SCHEMES.map((scheme) => [scheme, createSigner({ ...USUAL, ...scheme })]));
  const urls = SCHEMES.flatMap((scheme) =>
    URLS.flatMap((url) => [url, signers.get(scheme).signUrl(url)].map((text) => ({ scheme, text }))),
  );

  function makeDocument(random, format = random.pick(formats)) {
    const { scheme, text } = random.pick(seeds[format][Number(random.oneIn(6))]);
    const options = { format };
    if (random.oneIn(5)) options.absolute = true;
    if (random.oneIn(6)) options.base = AWKWARD_BASE;
    if (format === 'csv' && random.oneIn(2)) options.delimiter = /[;\t]/.exec(text)?.[0] ?? ',';
    return { scheme, options, keepGoing: random.oneIn(3), text: mutate(text, random, donors) };
  }

  function checkSigning(signer, { text, options, keepGoing = false }) {
    let summary;
    const onSummary = (given) => {
      summary = given;
    };
    const signed = attempt(() => signer.signText(text, { ...options, keepGoing, onSummary }));
    if (signed === undefined) return;
    judgeSummary(summary);
    if (summary.failed === 0) verifies(signer, signed, options);
    judgeStructure(options.format, text, signed, options.delimiter);
  }

  function makeUrl(random) {
    const { scheme, text } = random.pick(urls);
    return { scheme: random.oneIn(8) ? random.pick(SCHEMES) : scheme, text: mutate(text, random) };
  }

  const scanner = (format, share) => ({
    share,
    make: (random) => makeDocument(random, format),
    check: (input) => checkSigning(signers.get(input.scheme), input),
  });

  return {
    hls: scanner('hls', 10),
    m3u: scanner('m3u', 5),
    pls: scanner('pls', 4),
    lines: scanner('lines', 4),
    csv: scanner('csv', 8),
    xspf: scanner('xspf', 4),
    dash: scanner('dash', 3),
    json: scanner('json', 8),
    vtt: scanner('vtt', 3),
    bytes: {
      share: 4,
      make(random) {
        const { scheme, options, text } = makeDocument(random);
        const { bytes, encoding } = saveAsBytes(text, random);
        if (random.oneIn(2)) options.format = undefined;
        if (random.oneIn(2)) options.encoding = encoding;
        return { scheme, options, text: bytes.toString('latin1'), cut: random.below(bytes.length + 1) };
      },
      async check({ scheme, options, text, cut }) {
        const chunks = [text.slice(0, cut), text.slice(cut)].map((part) => Buffer.from(part, 'latin1'));
        await buffer(Readable.from(chunks).pipe(signers.get(scheme).signStream(options))).catch(judgeError);
      },
    },
    gzip: gzipTarget(signers.get(SCHEMES[0]), donors),
    'verify and strip': {
      share: 8,
      make: makeDocument,
      check({ scheme, options, text }) {
        const signer = signers.get(scheme);
        const summary = attempt(() => signer.verifyText(text, options));
        if (summary) judgeSummary(summary);
        const stripped = attempt(() => signer.stripText(text, options));
        if (stripped !== undefined) judgeStructure(options.format, text, stripped, options.delimiter);
      },
    },
    urls: {
      share: 35,
      make: makeUrl,
      check({ scheme, text }) {
        const signer = signers.get(scheme);
        const verdict = signer.verifyUrl(text);
        if (!verdict.ok) judgeProblem(verdict);
        const signed = attempt(() => signer.signUrl(text));
        if (signed === undefined) return;
        assert.ok(signer.verifyUrl(signed).ok, `the output does not verify: ${signed}`);
        if (scheme === SCHEMES[0]) judgeTypeA(signed, BASE);
      },
    },
    explain: {
      share: 3,
      make: makeUrl,
      check({ scheme, text }) {
        const { ok, message, cause, hashed, fields } = signers.get(scheme).explainUrl(text);
        for (const shown of [message, cause, hashed, ...Object.values(fields)]) judgeMessage(shown ?? '');
        assert.equal(ok, signers.get(scheme).verifyUrl(text).ok, 'explain and verify disagree');
      },
    },
    options: {
      share: 12,
      make(random) {
        const format = random.pick(formats);
        const { scheme, text } = random.pick(seeds[format][0]);
        const given = { ...scheme, absolute: random.oneIn(2) };
        do {
          const name = random.pick(Object.keys(OPTION_VALUES));
          const usual = random.pick(OPTION_VALUES[name]);
          given[name] = random.oneIn(8) ? random.pick([...ODD_VALUES, ...DICTIONARY]) : mutate(usual, random);
          if (random.oneIn(6)) given[name] = usual;
        } while (random.oneIn(4));
        return { given, text, options: { format } };
      },
      check(input) {
        // The usual key stays among the secondary ones, so that messages must still mask it.
        const { key = KEY, ...given } = input.given;
        const signer = attempt(() =>
          createSigner({ ...USUAL, secondaryKey: [KEY, USUAL.secondaryKey], ...given, key }),
        );
        if (signer) checkSigning(signer, input);
      },
    },
  };
}
