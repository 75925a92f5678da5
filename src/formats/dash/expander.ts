import { LinksealError } from '../../errors.js';
import type { LinkPiece, PieceContext } from '../pieces.js';
import { findAttribute } from '../xml/tags.js';
import { attributeText } from '../xml/values.js';
import type { SizeBudget } from './budget.js';
import { integerOf } from './numbers.js';
import { periodDurations } from './periods.js';
import { lineage, type Scope } from './scope.js';
import { type Expansion, SegmentListWriter } from './segment-list.js';
import { TemplateSegments } from './segments.js';
import { checkSegmentCount, mergeTemplates, type Template } from './template.js';
import type { RepresentationValues } from './url-pattern.js';

/** Gives each Representation that has or inherits a template a list in its place. */
export class TemplateExpander {
  private readonly periodDurations: ReadonlyMap<Scope, bigint>;

  /** Counts the segments of the whole manifest, so that too many are refused before any is generated. */
  constructor(
    scopes: readonly Scope[],
    private readonly context: PieceContext,
    private readonly budget: SizeBudget,
  ) {
    this.periodDurations = periodDurations(scopes);

    let count = 0n;
    for (const representation of scopes.filter(isTemplated)) {
      const template = templateOf(representation);
      budget.spendOnRecord(template.length, template.line);
      count += this.segments(template, representation).count();
      checkSegmentCount(count, template.line);
    }
  }

  *segmentList(scope: Scope, place: Pick<Expansion, 'bases' | 'prefix' | 'layout'>): Generator<string | LinkPiece> {
    const template = templateOf(scope);
    const segments = this.segments(template, scope);
    const expansion = { ...place, template, segments, representation: this.values(scope) };
    for (const piece of new SegmentListWriter(expansion, this.context).pieces()) {
      this.budget.spend((typeof piece === 'string' ? piece : piece.raw).length, template.line);
      yield piece;
    }
  }

  private segments(template: Template, representation: Scope): TemplateSegments {
    const period = lineage(representation).find(({ level }) => level === 'Period')!;
    return new TemplateSegments(template, this.periodDurations.get(period));
  }

  private values({ tag, line }: Scope): RepresentationValues {
    const id = findAttribute(tag, 'id');
    const bandwidth = findAttribute(tag, 'bandwidth');
    return {
      id: once(() => id && attributeText(id, line, this.context)),
      bandwidth: once(() => integerOf(bandwidth, line, 0n)),
    };
  }
}

export function isTemplated(scope: Scope): boolean {
  return scope.level === 'Representation' && lineage(scope).some(({ template }) => template);
}

function templateOf(representation: Scope): Template {
  const scopes = lineage(representation);
  if (scopes.some(({ addressing }) => addressing.SegmentBase || addressing.SegmentList)) {
    const reason =
      'this Representation has a SegmentTemplate and also a SegmentBase or SegmentList, ' +
      'and players disagree on which counts; keep one';
    throw new LinksealError('unsupported', reason, { line: representation.line });
  }
  return mergeTemplates(scopes.flatMap(({ template }) => template ?? []));
}

function once<Value>(compute: () => Value | undefined): () => Value | undefined {
  let value: Value | undefined;
  return () => (value ??= compute());
}
