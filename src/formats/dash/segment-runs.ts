// The bulk of an expanded template: SegmentURLs whose links need no second look, which the kernel writes.

import { Field, MESSAGES, MOST_ROWS, SEGMENT_RUN } from '../../kernel/layout.js';
import { bytes, input, kernel, type Region } from '../../kernel/memory.js';
import { structAt } from '../../kernel/struct.js';
import { templatePart } from '../../kernel/template-part.js';
import { SEGMENT_VALUE_COUNT, SegmentRun } from '../../kernel/xml-layout.js';
import type { Escaping } from '../../links/escaping.js';
import { Kind } from '../../links/kind.js';
import type { BaseChain } from '../../links/span.js';
import { escapingFor } from '../xml/escaping.js';
import type { SizeBudget } from './budget.js';
import type { Markup, RunPiece } from './markup.js';
import type { TemplateSegments } from './segments.js';
import type { UrlPattern } from './url-pattern.js';

/** Each link of a piece may grow by the whole path of its base, and all must fit the block. */
const MOST_SEGMENTS = 512;
const LONGEST_ELEMENT = 512;
const VALUES_SIZE = 8 * SEGMENT_VALUE_COUNT;
const TEMPLATE = MESSAGES + MOST_SEGMENTS * VALUES_SIZE;

const run = structAt(SEGMENT_RUN, SegmentRun);
const valuesInKernel = new Float64Array(bytes.buffer, MESSAGES, MOST_SEGMENTS * SEGMENT_VALUE_COUNT);

/** What stands around each link. */
export interface SegmentElement {
  readonly start: string;
  readonly end: string;
  readonly line: number;
  readonly bases: readonly BaseChain[] | undefined;
}

export class SegmentRuns implements RunPiece {
  readonly escaping: Escaping = escapingFor('"');
  readonly bases: readonly BaseChain[] | undefined;
  private readonly template: string;
  /** Those of the stretches of segments that wait to be written. */
  private readonly values: number[] = [];

  static canWrite({ start }: SegmentElement, media: UrlPattern, segments: TemplateSegments): boolean {
    return start.length < LONGEST_ELEMENT && media.isPlain(LONGEST_ELEMENT) && segments.areExact;
  }

  constructor(
    private readonly element: SegmentElement,
    { parts }: UrlPattern,
    private readonly budget: SizeBudget,
  ) {
    let [template, text] = ['', element.start];
    for (const part of parts) {
      if (typeof part !== 'string') {
        template += templatePart(text, ~(Number(part.field === 'time') + SEGMENT_VALUE_COUNT * part.width), 'latin1');
      }
      text = typeof part === 'string' ? text + part : '';
    }
    this.template = template + templatePart(text + element.end, Field.endOfTemplate, 'latin1');
    this.bases = element.bases;
  }

  get isWritten(): boolean {
    return this.values.length === 0;
  }

  *pieces(segments: TemplateSegments): Markup {
    const { values } = this;
    for (const { number, time, duration, count } of segments.runs()) {
      if (count > 0n) values.push(Number(number), Number(time), Number(duration), Number(count));
      if (values.length === valuesInKernel.length) yield this;
    }
    yield this;
  }

  addLinks(baseId: number, first: number, texts: Region): number {
    const { element, values } = this;
    valuesInKernel.set(values);
    bytes.write(this.template, TEMPLATE, 'latin1');
    run.at = input.end;
    run.template = TEMPLATE;
    run.bytesBeforeLink = element.start.length;
    run.bytesAfterLink = element.end.length;
    run.values = MESSAGES;
    run.valuesEnd = MESSAGES + 8 * values.length;
    run.kind = Kind.segment;
    run.line = element.line;
    const count = kernel.writeSegments(baseId, first, Math.min(first + MOST_SEGMENTS, MOST_ROWS));
    if (this.template.includes('&')) texts.end = kernel.unescapeRows(texts.end, first, count);
    const written = (run.values - MESSAGES) / 8;
    values.splice(0, written);
    for (let at = 0; at < Math.min(SEGMENT_VALUE_COUNT, values.length); at++)
      values[at] = valuesInKernel[written + at]!;
    this.budget.spend(run.at - input.end, element.line);
    input.end = run.at;
    return count;
  }
}
