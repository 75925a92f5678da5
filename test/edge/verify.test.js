import { relative, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SCHEMES, startEdge } from './support/edge.js';
import { PRIMARY_KEY, SECONDARY_KEY, UNKNOWN_KEY } from './support/keys.js';
import { editLinks, listLinks, withWrongDigest, withWrongPath } from './support/links.js';
import { linksealFor, minutesAgo } from './support/linkseal.js';
import { ENCRYPTED, LADDER, ODD_NAMES, packageTitles } from './support/titles.js';

const CODE_OF_REFUSAL = { 'no url arg': 'unsigned', 'expired timestamp': 'expired', 'invalid md5hash': 'mismatch' };

const signedWith =
  (key, ...flags) =>
  (edge, library) =>
    linksealFor(edge, { key }).sign(library, '--in-place', ...flags);

// `verdicts` are those that must occur, so that linkseal and the edge cannot agree on the wrong thing.
const CASES = [
  { name: 'signed', verdicts: ['ok'], prepare: signedWith(PRIMARY_KEY) },
  // nginx answers a lone % with 400 before any check, so the odd names stay out.
  { name: 'unsigned', verdicts: ['unsigned'], titles: [LADDER, ENCRYPTED], prepare() {} },
  {
    name: 'partly tampered with',
    verdicts: ['mismatch', 'ok'],
    async prepare(edge, library) {
      await linksealFor(edge).sign(library, '--in-place');
      const edits = [withWrongDigest, (link) => link, withWrongPath];
      editLinks(library, (link, position) => edits[position % edits.length](link));
    },
  },
  {
    name: 'partly expired',
    verdicts: ['expired', 'ok'],
    prepare: signedWith(PRIMARY_KEY, ...minutesAgo(15), '--ttl', '1h', '--rule', 'kind:segment=10m'),
  },
  { name: 'signed with the secondary key', verdicts: ['ok'], prepare: signedWith(SECONDARY_KEY) },
  { name: 'signed with an unknown key', verdicts: ['mismatch'], prepare: signedWith(UNKNOWN_KEY) },
  {
    name: 'expired and signed with an unknown key',
    verdicts: ['expired'],
    prepare: signedWith(UNKNOWN_KEY, ...minutesAgo(15), '--ttl', '10m'),
  },
  {
    name: 'past their TTL, but kept alive by the validity period',
    verdicts: ['ok'],
    validitySeconds: 1800,
    prepare: signedWith(PRIMARY_KEY, ...minutesAgo(15), '--ttl', '10m'),
  },
  {
    name: 'signed with --edge-ttl to die when asked',
    verdicts: ['expired', 'ok'],
    validitySeconds: 1800,
    prepare: signedWith(PRIMARY_KEY, ...minutesAgo(15), '--edge-ttl', '30m', '--ttl', '25m', '--rule', 'kind:key=10m'),
  },
];

/** What the edge does with a link, in the words of `verify`. */
async function verdictOfEdge(url) {
  const { ok, status, headers } = await fetch(url, { method: 'HEAD' });
  if (ok) return 'ok';
  const refusal = Object.keys(CODE_OF_REFUSAL).find((words) => headers.get('X-Tengine-Error')?.includes(words));
  return CODE_OF_REFUSAL[refusal] ?? `HTTP ${status}`;
}

describe.each(SCHEMES)('under %s, verify agrees with the edge', (scheme) => {
  it.each(CASES)(
    'on links $name',
    async ({ titles = [LADDER, ENCRYPTED, ODD_NAMES], validitySeconds = 0, ...spec }) => {
      const library = await packageTitles(...titles);
      const edge = await startEdge({ scheme, folders: [library], secondaryKey: SECONDARY_KEY, validitySeconds });
      await spec.prepare(edge, library);
      const links = await Promise.all(
        listLinks(library, edge.base).map(async ({ url, ...place }) => ({ ...place, code: await verdictOfEdge(url) })),
      );
      const refused = links.filter(({ code }) => code !== 'ok');

      const linkseal = linksealFor(edge, { secondaryKey: SECONDARY_KEY });
      const summary = await linkseal.verify(library, '--edge-ttl', String(validitySeconds));

      const describeProblem = ({ file, line, code }) => `${relative(library, resolve(library, file))}:${line}: ${code}`;
      expect(new Set(links.map(({ code }) => code))).toEqual(new Set(spec.verdicts));
      expect(summary.problems.map(describeProblem).sort()).toEqual(refused.map(describeProblem).sort());
      expect(summary).toMatchObject({ links: links.length, failed: refused.length, status: refused.length ? 1 : 0 });
    },
  );
});
