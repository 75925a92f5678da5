// What each URL of a SegmentTemplate comes to in the Representations that inherit it.

import { LinksealError, type Problem, problemFrom, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { firstIdentifier } from '../../links/identifiers.js';
import type { BaseChain } from '../../links/span.js';
import type { ScanContext, TemplateToken, TemplateTokens } from '../scanner.js';
import { attributeText } from '../xml/values.js';
import type { BaseUrls } from './base-urls.js';
import type { SizeBudget } from './budget.js';
import { lineage, type Scope, type WrittenUrl } from './scope.js';
import { TemplateUrl } from './template-url.js';
import { representationValues, withValues } from './url-pattern.js';

type Bases = readonly BaseChain[] | undefined;

/** A link that takes one token. Representations that can share the token share the Use. */
export interface Use {
  readonly url: TemplateUrl;
  readonly bases: Bases;
  /** Nothing on a host that is not ours. */
  readonly token: TemplateToken | undefined;
  readonly scopes: Scope[];
}

export class TemplateUses {
  private readonly inheritors = new Map<WrittenUrl, Scope[]>();
  private readonly baseNumbers = new Map<Bases | string, number>();

  constructor(
    scopes: readonly Scope[],
    private readonly baseUrls: BaseUrls,
    private readonly tokenFor: TemplateTokens,
    private readonly context: ScanContext,
    private readonly budget: SizeBudget,
  ) {
    for (const scope of scopes) if (scope.level === 'Representation') this.noteRepresentation(scope);
  }

  /** A URL that no Representation inherits resolves where it is written. */
  of(written: WrittenUrl, owner: Scope): Use[] | Problem {
    try {
      const url = new TemplateUrl(attributeText(written.raw, written.line, this.context.charset));
      const scopes = this.inheritors.get(written) ?? [owner];
      // A token is taken out of the text as it stands.
      if (this.context.purpose === 'strip') return [this.use(url, this.baseUrls.within(scopes[0]), written)];
      const uses = this.distinctUses(url, scopes, written);
      for (const use of uses) if (use.token) this.requireReadable(use);
      return uses.some(({ token }) => token) ? uses : uses.slice(0, 1);
    } catch (error) {
      if (!(error instanceof LinksealError) || error.code === 'limit') throw error;
      return { ...problemFrom(error), line: written.line };
    }
  }

  private noteRepresentation(representation: Scope): void {
    const scopes = lineage(representation);
    if (!scopes.find(({ addressing }) => Object.keys(addressing).length > 0)?.addressing.SegmentTemplate) return;
    const inForce = new Map(scopes.toReversed().flatMap(({ templateUrls = [] }) => [...templateUrls]));
    for (const written of inForce.values()) {
      const inheritors = this.inheritors.get(written);
      if (inheritors) inheritors.push(representation);
      else this.inheritors.set(written, [representation]);
    }
  }

  private distinctUses(url: TemplateUrl, scopes: readonly Scope[], written: WrittenUrl): Use[] {
    const uses = new Map<string, Use>();
    const useOf = (key: string, urlOf: () => TemplateUrl, bases: Bases): Use => {
      if (!uses.has(key)) uses.set(key, this.use(urlOf(), bases, written));
      return uses.get(key)!;
    };
    for (const scope of scopes) {
      const bases = url.isFull ? undefined : this.baseUrls.within(scope);
      const key = String(this.numberOf(bases));
      let use = useOf(key, () => url, bases);
      const values = scope.level === 'Representation' && representationValues(scope, this.context.charset);
      if (values && url.isWellFormed && url.needsValues(values.id() ?? 'none', use.token)) {
        const filled = withValues(url.source, values, written.line);
        this.budget.spend(url.source.length + filled.length, written.line);
        use = useOf(`${key} ${filled}`, () => new TemplateUrl(filled), bases);
      }
      use.scopes.push(scope);
    }
    return [...uses.values()].filter((use) => use.scopes.length > 0);
  }

  private use(url: TemplateUrl, bases: Bases, { line }: WrittenUrl): Use {
    if (url.source.length > LIMITS['link length']) throw limitExceeded('link length', 'shorten the template', { line });
    this.budget.spendOnRecord(url.source.length * (bases?.length ?? 1), line);
    return { url, bases, token: this.tokenFor(url.link, bases), scopes: [] };
  }

  /** Equal BaseURLs get the same number. */
  private numberOf(bases: Bases): number {
    const numbers = this.baseNumbers;
    if (!numbers.has(bases)) {
      const text = JSON.stringify(bases ?? []);
      if (!numbers.has(text)) numbers.set(text, numbers.size);
      numbers.set(bases, numbers.get(text)!);
    }
    return numbers.get(bases)!;
  }

  private requireReadable({ url, bases = [] }: Use): void {
    if (!url.isWellFormed) {
      const shown = quote(url.source.replace(/[?#].*/s, ''));
      throw new LinksealError('syntax', `the template ${shown} has an unknown identifier; write a plain $ as $$`);
    }
    const outer = url.isFull ? [] : [this.context.basePath, ...bases.flat()];
    if (outer.some((base) => firstIdentifier(base) >= 0)) {
      const reason = 'players disagree on an identifier in a BaseURL; move it into the SegmentTemplate';
      throw new LinksealError('unsupported', reason);
    }
  }
}
