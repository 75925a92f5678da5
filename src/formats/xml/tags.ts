// Start tags that are kept as text, to be asked about after their bytes have left the workspace.

export interface Attribute {
  readonly name: string;
  /** The bytes between the quotes. */
  readonly raw: string;
  readonly delimiter: '"' | "'";
}

const ATTRIBUTE = /[ \t\r\n]+([^ \t\r\n=]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/y;

/** The attributes of a well-formed start tag, with where each value starts. One at a time: there may be very many. */
export function* attributesOf(tag: string): Generator<Attribute & { readonly offset: number }> {
  for (let at = tag.search(/[ \t\r\n>]/); ; ) {
    ATTRIBUTE.lastIndex = at;
    const match = ATTRIBUTE.exec(tag);
    if (!match) return;
    at = ATTRIBUTE.lastIndex;
    const quoted = match[2]!;
    const delimiter = quoted[0] === '"' ? '"' : "'";
    yield { name: match[1]!, raw: quoted.slice(1, -1), delimiter, offset: at - quoted.length + 1 };
  }
}

export function findAttribute(tag: string, name: string): (Attribute & { readonly offset: number }) | undefined {
  if (!tag.includes(name)) return undefined;
  for (const attribute of attributesOf(tag)) if (attribute.name === name) return attribute;
  return undefined;
}
