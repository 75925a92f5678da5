import { LinksealError } from '../../errors.js';
import { attributesOf, splitName } from './tags.js';
import type { Token } from './tokenizer.js';

/** A declaration takes far more memory than bytes. Real documents have a handful. */
const MOST_DECLARATIONS = 1000;

/** The namespace declarations in force at an element, innermost first. */
export interface Namespaces {
  readonly byPrefix: ReadonlyMap<string, string>;
  readonly outer: Namespaces | undefined;
}

export function namespacesAt({ raw: tag, line }: Token, outer: Namespaces | undefined): Namespaces | undefined {
  if (!tag.includes('xmlns')) return outer;
  const byPrefix = new Map<string, string>();
  for (const { name, raw } of attributesOf(tag)) {
    const prefix = declaredPrefix(name);
    if (prefix !== undefined) byPrefix.set(prefix, raw);
    if (byPrefix.size > MOST_DECLARATIONS) {
      const reason = `a tag declares more than ${MOST_DECLARATIONS} namespaces; remove those that are not used`;
      throw new LinksealError('unsupported', reason, { line });
    }
  }
  return { byPrefix, outer };
}

/** The prefix that an attribute of this name declares, if any. The default namespace has the empty prefix. */
export function declaredPrefix(attributeName: string): string | undefined {
  if (attributeName === 'xmlns') return '';
  const [prefix, localName] = splitName(attributeName);
  return prefix === 'xmlns' ? localName : undefined;
}

/** An undeclared prefix stands for itself, as players that ignore namespaces accept it. */
export function namespaceOf(prefix: string, namespaces: Namespaces | undefined): string {
  if (!namespaces) return prefix;
  return namespaces.byPrefix.get(prefix) ?? namespaceOf(prefix, namespaces.outer);
}
