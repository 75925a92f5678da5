import { LinksealError } from '../../errors.js';
import type { Charset } from '../../text/charset.js';
import { findAttribute } from '../xml/tags.js';
import type { SizeBudget } from './budget.js';
import type { Markup } from './markup.js';
import { periodDurations } from './periods.js';
import { lineage, type Scope } from './scope.js';
import { type Expansion, SegmentListWriter } from './segment-list.js';
import { TemplateSegments } from './segments.js';
import { checkSegmentCount, mergeTemplates, type Template } from './template.js';
import { patternOf, representationValues } from './url-pattern.js';

/** Gives each Representation that has or inherits a template a list in its place. */
export class TemplateExpander {
  private readonly templated = new Map<Scope, Pick<Expansion, 'template' | 'segments'>>();
  private readonly expandedScopes = new Set<Scope>();
  private readonly imageScopes: ReadonlySet<Scope>;

  /** Counts the segments of the whole manifest, so that too many are refused before any is generated. */
  constructor(
    scopes: readonly Scope[],
    private readonly charset: Charset,
    private readonly budget: SizeBudget,
  ) {
    const durations = periodDurations(scopes);
    this.imageScopes = new Set(scopes.filter(declaresImages));

    let count = 0n;
    for (const representation of scopes.filter(isTemplated)) {
      const template = templateOf(representation);
      budget.spendOnRecord(template.length, template.line);
      const period = lineage(representation).find(({ level }) => level === 'Period')!;
      const segments = new TemplateSegments(template, durations.get(period));
      this.templated.set(representation, { template, segments });
      count += segments.count;
      checkSegmentCount(count, template.line);
      for (const scope of lineage(representation)) this.expandedScopes.add(scope);
    }
  }

  /** Whether a scope is, or holds, a Representation that gains a list. */
  expandsWithin(scope: Scope): boolean {
    return this.expandedScopes.has(scope);
  }

  /** The URL of each Representation's first segment. */
  firstUrls(): string[] {
    return [...this.templated].flatMap(([scope, { template, segments }]) => {
      const [first] = segments;
      const media = patternOf(
        template.attributes.get('media'),
        representationValues(scope, this.charset),
        template.line,
        this.charset,
      );
      return first && media ? media.fill(first) : [];
    });
  }

  *segmentList(scope: Scope, place: Pick<Expansion, 'bases' | 'prefix' | 'layout'>): Markup {
    const { template, segments } = this.templated.get(scope)!;
    const isImages = lineage(scope).some((level) => this.imageScopes.has(level));
    const expansion = {
      ...place,
      template,
      segments,
      isImages,
      representation: representationValues(scope, this.charset),
    };
    for (const piece of new SegmentListWriter(expansion, this.charset, this.budget).pieces()) {
      // A run pays for itself as it is written.
      const text = typeof piece === 'string' ? piece : 'text' in piece ? piece.text : '';
      this.budget.spend(text.length, template.line);
      yield piece;
    }
  }
}

export function isTemplated(scope: Scope): boolean {
  return scope.level === 'Representation' && lineage(scope).some(({ template }) => template);
}

function declaresImages({ tag }: Scope): boolean {
  return ['contentType', 'mimeType'].some((name) => /^\s*image\b/i.test(findAttribute(tag, name)?.raw ?? ''));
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
