// `linkseal bench`: how fast this machine hashes and signs. All of it happens in memory.

import { createHmac, hash } from 'node:crypto';
import { CheckedRewriter } from '../check/checked-rewriter.js';
import { LinksealError } from '../errors.js';
import { HashedTexts } from '../kernel/hash-texts.js';
import { createJob, type DocumentInfo, type Settings } from '../pipeline/job.js';
import { whyNoLinks } from '../pipeline/tally.js';
import { ALGORITHMS } from '../pipeline/token-form.js';
import { isComputed } from '../schemes/computed-form.js';
import { isSlowPerLink } from '../schemes/scope.js';
import { inChunks, type Sample } from './sample.js';

export interface Throughput {
  /** How much of the input is signed in each round. */
  links: number;
  bytes: number;
  /** Of messages as long as a usual link's. */
  hashesPerSecond: { algorithm: string; core: number; nodeCrypto: number };
  linksPerSecond: { signed: number; signedAndVerified: number };
}

const KEY = Buffer.alloc(32);
const MESSAGES = 4096;
const MESSAGE_LENGTH = 77;
const HASHING_MILLISECONDS = 1000;
const SIGNING_MILLISECONDS = 2500;
/** Only as much of the input is used as is signed in this time, so that a slow scheme still gets several rounds. */
const LONGEST_ROUND = 400;
/** With a public-key signature for each link, a usual chunk would take longer than a round. */
const SMALL_PART = 2048;

export async function measureThroughput(
  settings: Settings,
  document: DocumentInfo,
  input: Sample,
): Promise<Throughput> {
  const scheme = createJob('sign', settings).schemes[0]!;
  const chunks = isSlowPerLink(scheme) ? input.chunks.flatMap((chunk) => inChunks(chunk, SMALL_PART)) : input.chunks;
  const { sample, links } = cutToOneRound(settings, document, { ...input, chunks });
  const signing = (verify: boolean) => () => sign({ ...settings, verify }, document, sample);
  const { form } = scheme;
  // A computed token does not use the core, which is then shown with its nearest algorithm.
  const algorithm = isComputed(form) ? 'hmac-sha256' : form.algorithm;
  const hashPlainly = (text: string): string =>
    algorithm === 'hmac-sha256' ? createHmac('sha256', KEY).update(text).digest('hex') : hash(algorithm, text);
  const texts = Array.from({ length: MESSAGES }, (_, index) => Buffer.alloc(MESSAGE_LENGTH, `/seg-${index}.ts`));
  const strings = texts.map(String);

  // Signing overwrites the texts in the workspace, so hashing comes first.
  const hashed = new HashedTexts(texts, ALGORITHMS[algorithm], KEY);
  const core = await runsPerSecond(() => hashed.hash(), HASHING_MILLISECONDS);
  const nodeCrypto = await runsPerSecond(() => strings.map(hashPlainly), HASHING_MILLISECONDS);
  const signed = await runsPerSecond(signing(false), SIGNING_MILLISECONDS);
  const signedAndVerified = await runsPerSecond(signing(true), SIGNING_MILLISECONDS);
  return {
    links,
    bytes: sample.chunks.reduce((sum, { length }) => sum + length, 0),
    hashesPerSecond: { algorithm, core: Math.round(core * MESSAGES), nodeCrypto: Math.round(nodeCrypto * MESSAGES) },
    linksPerSecond: { signed: Math.round(signed * links), signedAndVerified: Math.round(signedAndVerified * links) },
  };
}

/** By the median run. */
async function runsPerSecond(run: () => unknown, time: number): Promise<number> {
  const { Bench } = await import('tinybench');
  const bench = new Bench({ time, iterations: 1, warmupTime: time / 5, warmupIterations: 1, throws: true });
  const [task] = bench.add('', run, { async: false }).runSync();
  return task?.result.state === 'completed' ? 1000 / task.result.latency.p50 : 0;
}

function cutToOneRound(settings: Settings, document: DocumentInfo, input: Sample): { sample: Sample; links: number } {
  const deadline = performance.now() + LONGEST_ROUND;
  const { rewriter, chunkCount } = sign(settings, document, input, deadline);
  const { tally } = rewriter.stats;
  if (tally.signed === 0) throw new LinksealError('no-links', `no link was signed: ${whyNoLinks(tally)}`, document);
  const isWhole = input.isWhole && chunkCount === input.chunks.length;
  return { sample: { chunks: input.chunks.slice(0, chunkCount), isWhole }, links: tally.signed };
}

function sign(
  settings: Settings,
  document: DocumentInfo,
  { chunks, isWhole }: Sample,
  deadline = Number.POSITIVE_INFINITY,
): { rewriter: CheckedRewriter; chunkCount: number } {
  const rewriter = new CheckedRewriter(createJob('sign', settings), document);
  let chunkCount = 0;
  while (chunkCount < chunks.length && (rewriter.stats.tally.signed === 0 || performance.now() < deadline)) {
    const chunk = chunks[chunkCount++]!;
    for (const _ of rewriter.writeOrThrow(chunk, isWhole && chunkCount === chunks.length));
  }
  return { rewriter, chunkCount };
}
