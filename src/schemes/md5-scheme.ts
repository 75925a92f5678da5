import { HEX_DIGEST_LENGTH } from '../kernel/kernel.js';
import { batchQueue, type Md5Queue, singleQueue } from '../kernel/md5-queue.js';
import { bytes, Constant, sameBytes, scratch, textAt } from '../kernel/memory.js';
import type { Link, Token } from '../links/link.js';
import { fillTemplate, Message, templateOf } from './message.js';
import { PathPlacement } from './path-placement.js';
import type { Placement } from './placement.js';
import { QueryPlacement } from './query-placement.js';
import type { Designer, Scheme, Workload } from './scheme.js';
import { designStencil } from './stencil-design.js';
import type { SchemeSettings } from './table.js';
import { TIME_FORMATS } from './time-format.js';

const BASE64_DIGEST_LENGTH = 22;
const MOST_STAMPS = 4096;

/** All that the links with one expiry share. */
interface Stamp {
  /** When they really die. */
  readonly expiry: number;
  /** The time as it is hashed. */
  readonly time: Constant;
  /** The whole token, with a gap for the hash. */
  readonly token: Constant;
  readonly hashOffset: number;
}

/** One way in which a token may have been made. */
interface Candidate {
  readonly key: number;
  readonly isPreview: boolean;
  readonly message: Message;
}

export function hexToBase64(hex: string): string {
  return Buffer.from(hex, 'hex').toString('base64url');
}

/** Any row of the table: a hash of key, path and time, in the query or before the path. */
export class Md5Scheme implements Scheme {
  readonly tokenForm: string;
  readonly hasPathTokens: boolean;
  private readonly hashLength: number;
  private readonly edgeTtl: number;
  private readonly placement: Placement;
  private readonly queue: Md5Queue;
  private readonly candidates: readonly Candidate[];
  private readonly signing: Message;
  private readonly stamps = new Map<number, Stamp>();

  constructor(
    private readonly settings: SchemeSettings,
    workload: Workload,
  ) {
    const { shape, keys, preview, hasPreviews, decodesPath = false } = settings;
    this.hasPathTokens = shape === 'B' || shape === 'C';
    this.hashLength = settings.isBase64 ? BASE64_DIGEST_LENGTH : HEX_DIGEST_LENGTH;
    this.edgeTtl = settings.edgeTtl ?? 0;
    this.placement = new (this.hasPathTokens ? PathPlacement : QueryPlacement)(settings, this.hashLength);
    this.queue = workload === 'batches' ? batchQueue : singleQueue;
    this.tokenForm = this.placement.spell(shape === 'A' ? 'TIME-RAND-UID' : 'TIME', 'HASH');

    const kinds = preview !== undefined ? [true] : hasPreviews ? [false, true] : [false];
    this.candidates = kinds.flatMap((isPreview) =>
      keys.map((text, key) => ({
        key,
        isPreview,
        message: new Message(templateOf(settings, isPreview), text, decodesPath),
      })),
    );
    const template = fillTemplate(templateOf(settings, preview !== undefined), { preview: String(preview) });
    this.signing = new Message(template, keys[0] ?? '', decodesPath);
  }

  authenticate(links: readonly Link[]): void {
    this.prove(links.filter((link) => this.read(link)));
  }

  recognise(links: readonly Link[]): void {
    this.prove(links.filter((link) => this.read(link) && (this.hasPathTokens || link.token.previewEnd > 0)));
  }

  private read(link: Link): boolean {
    const { token } = link;
    token.key = -1;
    token.isPreview = false;
    this.placement.read(link);
    if (token.state !== 'present') return false;
    token.expiry += this.edgeTtl;
    return true;
  }

  /** Tries each candidate on the links that are still unproven. A proven path token is no longer part of the path. */
  private prove(links: readonly Link[]): void {
    let unproven = links;
    for (const { key, isPreview, message } of this.candidates) {
      if (unproven.length === 0) return;
      const tried = isPreview ? unproven.filter(({ token }) => token.previewEnd > 0) : unproven;
      const proofs = scratch.end;
      for (const link of tried) this.queue.add(message.put(link, link.token), reserveProof(link.token));
      this.queue.flush();

      let proven = 0;
      for (const link of tried) {
        const { token } = link;
        if (this.settings.isBase64) rewriteInBase64(token.proof, token.proof);
        if (!sameBytes(token.proof, token.hashStart, this.hashLength)) continue;
        token.key = key;
        token.isPreview = isPreview;
        link.nameStart = token.nameStart;
        proven++;
      }
      scratch.end = proofs;
      unproven = proven === unproven.length ? [] : unproven.filter(({ token }) => token.key < 0);
    }
  }

  sign(links: readonly Link[]): void {
    const { isBase64, refusesQuery } = this.settings;
    let stamp: Stamp | undefined;
    let stampedFor = -1;
    for (const link of links) {
      if (link.token.state === 'blocked' || refusesQuery) link.problem ??= this.refusal(link);
      if (link.problem) continue;
      if (link.keptToken !== undefined) {
        this.write(link, new Constant(link.keptToken));
        continue;
      }
      if (!stamp || link.expiry !== stampedFor) {
        stampedFor = link.expiry;
        stamp = this.stampFor(stampedFor);
      }
      const token = link.issued;
      token.hashStart = this.write(link, stamp.token) + stamp.hashOffset;
      token.nameStart = link.nameStart;
      token.stampStart = stamp.time.address();
      token.stampEnd = token.stampStart + stamp.time.length;
      link.expiry = stamp.expiry;
      // The digest lands straight in its gap, unless it has to be spelled anew.
      this.queue.add(this.signing.put(link, token), isBase64 ? reserveProof(token) : token.hashStart);
    }
    this.queue.flush();
    if (!isBase64) return;
    for (const { problem, keptToken, issued } of links) {
      if (!problem && keptToken === undefined) rewriteInBase64(issued.proof, issued.hashStart);
    }
  }

  private write(link: Link, token: Constant): number {
    link.newStart = scratch.end;
    const address = this.placement.putSigned(link, token);
    link.newEnd = scratch.end;
    return address;
  }

  private refusal(link: Link): Link['problem'] {
    const { name, timeParam, refusesQuery } = this.settings;
    if (refusesQuery && this.bareQuery(link).length > 1) {
      return {
        code: 'unsupported',
        message: `${name} cannot sign a link that has a query; remove it, or use another type`,
      };
    }
    if (link.token.state !== 'blocked') return undefined;
    const remedy = 'rename it, or set another --time-param here and in the console';
    return { code: 'unsupported', message: `the link has a parameter "${timeParam}" of its own; ${remedy}` };
  }

  private stampFor(expiry: number): Stamp {
    const known = this.stamps.get(expiry);
    if (known) return known;
    const { shape, timeFormat, rand, uid, preview } = this.settings;
    const { step, write } = TIME_FORMATS[timeFormat];
    const timestamp = Math.ceil(Math.max(expiry - this.edgeTtl, 0) / step) * step;
    const time = shape === 'A' ? `${write(timestamp)}-${rand}-${uid}` : write(timestamp);
    const token = this.placement.spell(time, ' '.repeat(this.hashLength)) + previewSuffix(preview);
    const stamp = {
      expiry: timestamp + this.edgeTtl,
      time: new Constant(time),
      token: new Constant(token),
      hashOffset: token.indexOf(' '),
    };
    if (this.stamps.size === MOST_STAMPS) this.stamps.clear();
    this.stamps.set(expiry, stamp);
    return stamp;
  }

  strip(link: Link): boolean {
    const { state, key } = link.token;
    if (this.hasPathTokens ? key < 0 : state === 'absent' || state === 'blocked') return false;
    link.newStart = scratch.end;
    this.placement.putBare(link);
    link.newEnd = scratch.end;
    return true;
  }

  stencilFor(link: Link): Designer | undefined {
    return designStencil(this.settings, this.placement, link);
  }

  bareTarget(link: Link): string {
    return link.path() + this.bareQuery(link);
  }

  private bareQuery(link: Link): string {
    const start = scratch.end;
    this.placement.putBareQuery(link);
    const query = textAt(start, scratch.end);
    scratch.end = start;
    return query;
  }

  tokenText({ token }: Link): string {
    const hash = textAt(token.hashStart, token.hashEnd);
    const preview = token.isPreview ? textAt(token.previewStart, token.previewEnd) : undefined;
    return this.placement.spell(textAt(token.stampStart, token.stampEnd), hash) + previewSuffix(preview);
  }
}

function previewSuffix(seconds: number | string | undefined): string {
  return seconds === undefined ? '' : `&end=${seconds}`;
}

function reserveProof(token: Token): number {
  token.proof = scratch.end;
  scratch.end += HEX_DIGEST_LENGTH;
  return token.proof;
}

function rewriteInBase64(hex: number, target: number): void {
  bytes.write(hexToBase64(textAt(hex, hex + HEX_DIGEST_LENGTH)), target, 'latin1');
}
