import { LinksealError } from '../../errors.js';
import { rawValue } from './attributes.js';
import { splitName } from './names.js';
import type { XmlTokenizer } from './tokenizer.js';

/** A declaration takes far more memory than bytes. Real documents have a handful. */
const MOST_DECLARATIONS = 1000;

/** The namespace declarations in force at an element, innermost first. */
export interface Namespaces {
  readonly byPrefix: ReadonlyMap<string, string>;
  readonly outer: Namespaces | undefined;
}

export function namespacesAt({ attributes, line }: XmlTokenizer, outer?: Namespaces): Namespaces | undefined {
  let byPrefix: Map<string, string> | undefined;
  for (let index = 0; index < attributes.count; index++) {
    const attribute = attributes.at(index);
    const { text, prefix, localName } = attribute.name;
    if (text !== 'xmlns' && prefix !== 'xmlns') continue;
    byPrefix ??= new Map();
    byPrefix.set(prefix && localName, rawValue(attribute));
    if (byPrefix.size > MOST_DECLARATIONS) {
      const reason = `a tag declares more than ${MOST_DECLARATIONS} namespaces; remove those that are not used`;
      throw new LinksealError('unsupported', reason, { line });
    }
  }
  return byPrefix ? { byPrefix, outer } : outer;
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
