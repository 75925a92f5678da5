import assert from 'node:assert/strict';
import { Readable, Writable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import { judgeProblem } from './judges.js';

/** Each takes the bytes and a position in them. */
const DAMAGE = [
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, { below }) => bytes.fill(bytes[at] ^ (1 << below(8)), at, Math.min(at + 1, bytes.length)),
  (bytes, at, { below }) => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + below(9))]),
  (bytes, at, { below }) => Buffer.concat([bytes.subarray(0, at), Buffer.alloc(1 + below(9)), bytes.subarray(at)]),
  (bytes, at) => Buffer.concat([bytes, bytes.subarray(at)]),
];

/** Documents in one or two members, mostly damaged. Only damage that changes no content may pass. */
export function gzipTarget(signer, documents) {
  const seeds = documents.map((text) => {
    const bytes = Buffer.from(text);
    const members = [bytes.subarray(0, bytes.length >> 1), bytes.subarray(bytes.length >> 1)];
    return [gzipSync(bytes), gzipSync(bytes, { level: 0 }), Buffer.concat(members.map((member) => gzipSync(member)))];
  });
  return {
    share: 2,
    make(random) {
      let bytes = Buffer.from(random.pick(random.pick(seeds)));
      for (let edits = random.oneIn(20) ? 0 : 1 + random.below(2); edits > 0; edits--) {
        // Headers and trailers are few bytes, and decide much.
        const near = Math.min(random.below(12), bytes.length);
        const at = random.pick([near, bytes.length - near, random.below(bytes.length + 1)]);
        bytes = random.pick(DAMAGE)(bytes, at, random);
      }
      return { text: `\x1f\x8b${bytes.toString('latin1', 2)}`, cut: random.below(bytes.length + 1) };
    },
    async check({ text, cut }) {
      const bytes = Buffer.from(text, 'latin1');
      const signed = await signPieces(signer, [bytes.subarray(0, cut), bytes.subarray(cut)]);
      if (!signed) return;
      assert.deepEqual(gunzipSync(signed), await signPieces(signer, [gunzipSync(bytes)]), 'gzip changed the result');
    },
  };
}

/** Nothing if the run reports a problem. */
async function signPieces(signer, pieces) {
  const written = [];
  const out = new Writable({ write: (chunk, _, done) => done(void written.push(chunk)) });
  const { problems } = await signer.signFiles(Readable.from(pieces), { out });
  for (const problem of problems) judgeProblem(problem);
  return problems.length > 0 ? undefined : Buffer.concat(written);
}
