// A store answers in flat XML: no element lies in another of its name, and none has a prefix.

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The markup inside each element of this name. */
export function* elements(xml: string, name: string): Generator<string> {
  const [opening, closing] = [`<${name}`, `</${name}>`];
  for (let at = xml.indexOf(opening); at >= 0; at = xml.indexOf(opening, at + 1)) {
    if (!/[\s>]/.test(xml.charAt(at + opening.length))) continue;
    const start = xml.indexOf('>', at) + 1;
    const end = xml.indexOf(closing, start);
    if (end < 0) return;
    if (xml[start - 2] !== '/') yield xml.slice(start, end);
  }
}

/** The text of the first element of this name. */
export function textIn(xml: string, name: string): string | undefined {
  const [markup] = elements(xml, name);
  return markup?.replace(/&(?:#x([\da-f]{1,5})|#(\d{1,6})|(\w+));/gi, (written, hex, decimal, entity) =>
    entity ? (ENTITIES[entity] ?? written) : String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal)),
  );
}
