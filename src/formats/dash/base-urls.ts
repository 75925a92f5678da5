import { LinksealError } from '../../errors.js';
import type { BaseChain } from '../../links/span.js';
import type { Charset } from '../../text/charset.js';
import { contentSpan, contentText } from '../xml/values.js';
import type { SizeBudget } from './budget.js';
import { FILE_ELEMENTS, type FileRole } from './grammar.js';
import { type FileElements, lineage, type Scope } from './scope.js';

type Bases = readonly BaseChain[] | undefined;

/** Alternatives multiply from level to level, and every link is resolved against each. */
const MOST_ALTERNATIVES = 64;
const ABSOLUTE_URL = /^https?:\/\//i;
const DOCUMENT_URL: readonly BaseChain[] = [[]];
const FILE_ROLES = Object.keys(FILE_ELEMENTS) as FileRole[];

/** Knows which BaseURLs are links themselves, and against which of them the other links resolve. */
export class BaseUrls {
  private readonly namingFiles = new Set<Scope>();
  private readonly inheritors = new Map<FileElements, Scope[]>();
  private readonly cache = new Map<Scope | FileElements, Bases>();

  constructor(
    scopes: readonly Scope[],
    private readonly charset: Charset,
    private readonly budget: SizeBudget,
  ) {
    for (const scope of scopes) if (scope.level === 'Representation') this.noteRepresentation(scope);
  }

  /** Whether a player requests this scope's BaseURLs as they stand. */
  nameFiles(scope: Scope): boolean {
    return this.namingFiles.has(scope);
  }

  /** The chains of BaseURLs in force within a scope. Scopes that add none share their parent's array. */
  within(scope: Scope | undefined): Bases {
    if (!scope) return undefined;
    if (scope.baseUrls.length === 0) return this.within(scope.parent);
    return this.cached(scope, () => this.distinct(this.chainsEndingIn(scope), scope.line));
  }

  /** An inherited link resolves in each Representation that inherits it, not where it is written. */
  forFileElement(scope: Scope, role: FileRole): Bases {
    const elements = scope.files[role]!;
    return this.cached(elements, () => {
      const inheritors = this.inheritors.get(elements) ?? [scope];
      const bases = [...new Set(inheritors.map((inheritor) => this.within(inheritor)))];
      if (bases.length === 1) return bases[0];
      return this.distinct(
        bases.flatMap((chains) => chains ?? DOCUMENT_URL),
        scope.line,
      );
    });
  }

  private noteRepresentation(representation: Scope): void {
    const scopes = lineage(representation);
    const addressing = scopes.map((scope) => scope.addressing).find((found) => Object.keys(found).length > 0);
    let requestsBaseUrl = !addressing?.SegmentList && !addressing?.SegmentTemplate;

    for (const role of FILE_ROLES) {
      const elements = scopes.find(({ files }) => files[role])?.files[role];
      if (!elements) continue;
      requestsBaseUrl ||= elements.meansBaseUrl;
      if (elements !== representation.files[role]) this.noteInheritor(elements, representation);
    }
    if (requestsBaseUrl) this.noteNamingFiles(representation);
  }

  private noteInheritor(elements: FileElements, representation: Scope): void {
    const inheritors = this.inheritors.get(elements);
    if (inheritors) inheritors.push(representation);
    else this.inheritors.set(elements, [representation]);
  }

  /** The innermost BaseURL names the file. An empty one, like none, leaves that to the level above. */
  private noteNamingFiles(scope: Scope | undefined): void {
    if (!scope || this.namingFiles.has(scope)) return;
    this.namingFiles.add(scope);
    const defers = scope.baseUrls.length === 0 || scope.baseUrls.some(({ content }) => !contentSpan(content));
    if (defers) this.noteNamingFiles(scope.parent);
  }

  private *chainsEndingIn(scope: Scope): Generator<BaseChain> {
    for (const { content, line } of scope.baseUrls) {
      const reference = contentText(content, line, this.charset);
      const outer = ABSOLUTE_URL.test(reference) ? undefined : this.within(scope.parent);
      for (const chain of outer ?? DOCUMENT_URL) yield [...chain, reference];
    }
  }

  private distinct(chains: Iterable<BaseChain>, line: number): Bases {
    const byText = new Map<string, BaseChain>();
    for (const chain of chains) {
      const text = JSON.stringify(chain);
      this.budget.spendOnRecord(text.length, line);
      byText.set(text, chain);
      if (byText.size > MOST_ALTERNATIVES) {
        const reason = `a link here has more than ${MOST_ALTERNATIVES} alternative BaseURLs; list fewer`;
        throw new LinksealError('unsupported', reason, { line });
      }
    }
    return [...byText.values()];
  }

  private cached(key: Scope | FileElements, compute: () => Bases): Bases {
    if (!this.cache.has(key)) this.cache.set(key, compute());
    return this.cache.get(key);
  }
}
