import { problemFrom } from '../../errors.js';
import { ByteSet } from '../../kernel/byte-set.js';
import { textAt, viewOf } from '../../kernel/memory.js';
import type { Kind } from '../../links/kind.js';
import type { Embedding } from '../../links/span.js';
import { dropPadding, skipPadding } from '../../text/padding.js';
import type { LinkSink, ScanContext } from '../scanner.js';
import { CLOSERS, enclosed } from './enclosure.js';
import { REFERENCE, VariableScope } from './variables.js';

const OPENING_BRACES = new ByteSet(/\{/);

/** Gives a playlist's links to the sink, with what the lines before them have said. */
export class LinkReporter {
  readonly variables: VariableScope;
  line = 1;
  /** Milliseconds up to the end of the latest segment. */
  playback = 0;
  mayHaveVariables = false;
  /** The TTL of the entry that is being read: in the block, or as text once that block has ended. */
  private ttlStart = 0;
  private ttlEnd = 0;
  private ttlText = '';
  private readonly closersInBase: readonly RegExp[];

  constructor(readonly context: ScanContext) {
    this.variables = new VariableScope(context);
    const { basePath } = context;
    this.closersInBase = CLOSERS.bareIptv.test(basePath)
      ? Object.values(CLOSERS).filter((it) => it.test(basePath))
      : [];
  }

  /** The next links stand letter for letter, and no TTL waits for them. */
  get isPlain(): boolean {
    const hasTtl = this.ttlStart < this.ttlEnd || this.ttlText !== '';
    return !hasTtl && !this.mayHaveVariables && !this.closersInBase.includes(CLOSERS.doubleQuotes);
  }

  setTtl(from: number, to: number): void {
    this.ttlStart = skipPadding(from, to, this.context.charset);
    this.ttlEnd = dropPadding(this.ttlStart, to, this.context.charset);
    this.ttlText = '';
  }

  clearTtl(): void {
    this.ttlStart = this.ttlEnd = 0;
    this.ttlText = '';
  }

  /** An entry's link may stand in the next block. */
  endBlock(): void {
    if (this.ttlStart < this.ttlEnd) this.ttlText = textAt(this.ttlStart, this.ttlEnd);
    this.ttlStart = this.ttlEnd = 0;
  }

  hasVariables(start: number, end: number): boolean {
    return this.mayHaveVariables && OPENING_BRACES.occursIn(start, end) && REFERENCE.test(textAt(start, end));
  }

  /** A link that may be padded, use variables, or stand in an attribute that `closers` would end. */
  report(from: number, to: number, kind: Kind, sink: LinkSink, closers?: RegExp, staysRelative = false): void {
    const { context, line, closersInBase } = this;
    const start = skipPadding(from, to, context.charset);
    const end = dropPadding(start, to, context.charset);
    let embedding: Embedding | undefined;
    const hasVariables = this.hasVariables(start, end);
    if (hasVariables || (closers && closersInBase.length > 0 && closersInBase.includes(closers))) {
      try {
        const text = context.charset.decode(viewOf(start, end));
        embedding = hasVariables ? this.variables.expand(text, line) : undefined;
        if (closers) embedding = enclosed(embedding ?? { text, write: (signed) => signed }, closers, line);
      } catch (error) {
        sink.reject(problemFrom(error, { line }));
        return;
      }
    }
    this.commit(start, end, kind, embedding, sink, staysRelative);
  }

  commit(
    start: number,
    end: number,
    kind: Kind,
    embedding: Embedding | undefined,
    sink: LinkSink,
    staysRelative = false,
  ): void {
    const span = sink.open(start, end, kind, this.line);
    span.embedding = embedding;
    span.ttlStart = this.ttlStart;
    span.ttlEnd = this.ttlEnd;
    span.ttlText = this.ttlText;
    span.neededFor = this.playback;
    span.staysRelative = staysRelative;
    sink.commit();
  }

  rejectAttributes(sink: LinkSink): void {
    const message = 'the attribute list is too broken to tell where its link is; mend its quotes and commas';
    sink.reject({ line: this.line, code: 'syntax', message });
  }
}
