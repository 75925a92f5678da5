import type { Transform, TransformCallback } from 'node:stream';
import { CheckedRewriter } from '../check/checked-rewriter.js';
import { problemFrom } from '../errors.js';
import { locateDocument } from '../links/base.js';
import { publishedTokens } from '../live/previous.js';
import type { CallOptions } from '../options/types.js';
import { usage } from '../options/values.js';
import { DocumentRewriter } from '../pipeline/document.js';
import { createJob, type DocumentInfo, type Settings } from '../pipeline/job.js';
import type { Summary } from '../pipeline/summary.js';
import { addProblem, addTally, throwFirstProblem, whyNoLinks } from '../pipeline/tally.js';
import { NO_BYTES } from '../text/backlog.js';
import { UTF8 } from '../text/charset.js';
import { bytesOfText, textOfPieces } from '../text/strings.js';
import type { Context } from './context.js';
import type { SignTextOptions, TextOptions } from './types.js';

const ALONE = { isOnlyDocument: true };

function namelessDocument({ base }: Settings): DocumentInfo {
  return { file: undefined, location: locateDocument(base, '', true), imports: new Map() };
}

function utf8Of(text: unknown): Buffer {
  if (typeof text !== 'string') throw usage('the document must be a string; for bytes, use signStream');
  return bytesOfText(text);
}

function withKeepGoing(settings: Settings, { onSummary }: TextOptions): Settings {
  return onSummary || !settings.keepGoing ? settings : { ...settings, keepGoing: false };
}

export function rewriteText(
  context: Context,
  command: 'sign' | 'strip',
  text: string,
  options: SignTextOptions,
): string {
  const own = command === 'sign' ? ['onSummary', 'previous'] : ['onSummary'];
  const settings = withKeepGoing({ ...context.settingsFor(command, options, own), encoding: UTF8 }, options);
  const tally = context.openTally(settings);
  throwFirstProblem(tally);
  const document = namelessDocument(settings);
  const published = options.previous ? publishedTokens(utf8Of(options.previous), settings, document) : undefined;
  const rewriter = new CheckedRewriter(
    createJob(command, settings),
    published ? { ...document, published } : document,
    ALONE,
  );
  const result = textOfPieces(rewriter.writeOrThrow(utf8Of(text), true));
  addTally(tally, rewriter.stats.tally);
  options.onSummary?.(context.summarise(tally, command));
  return result;
}

export function verifyText(context: Context, text: string, options: CallOptions): Summary {
  const settings = { ...context.settingsFor('verify', options), encoding: UTF8 };
  const reader = new DocumentRewriter(createJob('verify', settings), namelessDocument(settings));
  const { tally } = reader.stats;
  const bytes = utf8Of(text);
  try {
    for (const _ of reader.write(bytes, true));
  } catch (error) {
    addProblem(tally, problemFrom(error));
  }
  if (tally.failed + tally.verified + tally.lapsed === 0) {
    addProblem(tally, { code: 'no-links', message: `no link was found to verify: ${whyNoLinks(tally)}` });
  }
  const total = context.openTally(settings);
  addTally(total, tally);
  return context.summarise(total, 'verify');
}

export function signStream(context: Context, options: TextOptions): Transform {
  const settings = withKeepGoing(context.settingsFor('sign', options, ['onSummary']), options);
  const rewriter = new CheckedRewriter(createJob('sign', settings), namelessDocument(settings), ALONE);
  const tally = context.openTally(settings);
  throwFirstProblem(tally);

  function signChunk(stream: Transform, chunk: Buffer, isLast: boolean, done: TransformCallback): void {
    try {
      context.guard(() => {
        for (const piece of rewriter.writeOrThrow(chunk, isLast)) if (piece.length > 0) stream.push(Buffer.from(piece));
      });
      if (isLast) {
        addTally(tally, rewriter.stats.tally);
        options.onSummary?.(context.summarise(tally, 'sign'));
      }
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  }

  // Loaded here, as the command line starts sooner without it.
  return new (process.getBuiltinModule('node:stream').Transform)({
    transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
      signChunk(this, chunk, false, done);
    },
    flush(done: TransformCallback): void {
      signChunk(this, NO_BYTES, true, done);
    },
  });
}
