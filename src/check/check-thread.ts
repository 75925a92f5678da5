// The second pass costs as much as the first, so for a large file it runs on another thread. It may lag behind, since
// the output is not committed before it has ended.

import type { MessagePort } from 'node:worker_threads';
import { errorFrom, type Problem, problemFrom } from '../errors.js';
import { startThread } from '../threads.js';
import { Checksums } from './checksums.js';
import { SecondPass, type SignedDocument } from './second-pass.js';

/** What the signing pass has learnt since its last order, with a block, or at the end with its checksums. */
interface Order {
  readonly document: SignedDocument | undefined;
  readonly encoding: string | undefined;
  readonly excused: readonly number[];
  readonly block?: { readonly buffer: SharedArrayBuffer; readonly length: number };
  readonly expected?: Int32Array;
}

const BLOCK_SIZE = 512 * 1024;
/** Enough to go on signing while the thread starts. */
const MOST_UNANSWERED = 12;

export class CheckThread {
  private readonly unanswered: (SharedArrayBuffer | undefined)[] = [];
  private readonly spare: SharedArrayBuffer[] = [];
  private hasDocument = false;
  private failure: unknown;
  private wake: (() => void) | undefined;

  /** `port` leads to `serveCheck`. */
  constructor(
    private readonly port: MessagePort,
    readonly close: () => void,
  ) {
    port.on('message', (problem: Problem | undefined) => {
      const buffer = this.unanswered.shift();
      if (buffer) this.spare.push(buffer);
      this.settle(problem && errorFrom(problem));
    });
  }

  static start(): CheckThread {
    const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
    const thread = startThread({ task: 'check', port: port2 });
    const check = new CheckThread(port1, () => {
      port1.close();
      void thread.terminate();
    });
    thread.on('error', (error) => check.settle(error));
    return check;
  }

  /** Copies the block, and empties `excused`. */
  add(block: Buffer, document: SignedDocument, encoding: string | undefined, excused: Set<number>): void {
    for (let at = 0; at === 0 || at < block.length; at += BLOCK_SIZE) {
      const buffer = this.spare.pop() ?? new SharedArrayBuffer(BLOCK_SIZE);
      const length = block.copy(new Uint8Array(buffer), 0, at);
      this.send({
        document: this.hasDocument ? undefined : document,
        encoding,
        excused: [...excused],
        block: { buffer, length },
      });
      this.hasDocument = true;
      excused.clear();
    }
  }

  /** Waits while the thread is far behind. Throws what it has found. */
  async keepUp(mostUnanswered = MOST_UNANSWERED): Promise<void> {
    while (!this.failure && this.unanswered.length > mostUnanswered)
      await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.failure) throw this.failure;
  }

  finish(expected: Checksums, encoding: string | undefined): Promise<void> {
    if (this.hasDocument) this.send({ document: undefined, encoding, excused: [], expected: expected.state });
    return this.keepUp(0);
  }

  private send(order: Order): void {
    this.unanswered.push(order.block?.buffer);
    this.port.postMessage(order);
  }

  private settle(failure: unknown): void {
    this.failure ??= failure;
    this.wake?.();
  }
}

/** The other thread's side. It answers each order, with a problem if it has found one. */
export function serveCheck(port: MessagePort): void {
  const excused = new Set<number>();
  let pass: SecondPass;
  port.on('message', (order: Order) => {
    const { document, encoding, block, expected } = order;
    try {
      if (document) pass = new SecondPass(document, excused);
      for (const ordinal of order.excused) excused.add(ordinal);
      if (block) pass.check(Buffer.from(block.buffer, 0, block.length), encoding);
      if (expected) pass.finish(new Checksums(expected));
      port.postMessage(undefined);
    } catch (error) {
      port.postMessage(problemFrom(error));
    }
  });
}
