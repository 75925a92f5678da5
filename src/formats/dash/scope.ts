import type { Addressing, FileRole, Level, TemplateUrlName } from './grammar.js';
import type { Template } from './template.js';

/** An MPD, Period, AdaptationSet or Representation, with what it passes down to the levels within it. */
export interface Scope {
  readonly level: Level;
  readonly parent: Scope | undefined;
  readonly tag: string;
  readonly line: number;
  /** Alternatives to one another. Still undecoded, as they may bear on no link. */
  readonly baseUrls: { readonly content: string; readonly line: number }[];
  readonly addressing: { [Element in Addressing]?: true };
  readonly files: { [Element in FileRole]?: FileElements };
  /** Kept only where templates are expanded. */
  template?: Template;
  /** Kept only where they are not. */
  templateUrls?: Map<TemplateUrlName, WrittenUrl>;
}

/** An attribute's value, still undecoded. */
export interface WrittenUrl {
  readonly raw: string;
  readonly line: number;
}

/** All elements of one name in a scope. They are inherited, or overridden, together. */
export interface FileElements {
  /** One of them has no URL of its own, and so means the file that the BaseURL names. */
  meansBaseUrl: boolean;
}

/** A scope and those around it, innermost first: the order in which inherited values are looked up. */
export function lineage(scope: Scope): Scope[] {
  return scope.parent ? [scope, ...lineage(scope.parent)] : [scope];
}
