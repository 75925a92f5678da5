import { escapeMarkup } from '../xml/escaping.js';

/** A start tag as it is written, with its offsets in the part. */
export interface Tag {
  readonly start: number;
  readonly end: number;
  readonly xml: string;
}

const ATTRIBUTE = /([ \t\r\n])([^ \t\r\n=]+)([ \t\r\n]*=[ \t\r\n]*)("[^"]*"|'[^']*')/g;

/** The tag with new values for some of its attributes, by their names without a prefix. `null` removes one. */
export function withAttributes(xml: string, values: Readonly<Record<string, string | null | undefined>>): string {
  return xml.replace(ATTRIBUTE, (whole, space: string, name: string, equals: string, quoted: string) => {
    const localName = name.slice(name.indexOf(':') + 1);
    const value = Object.hasOwn(values, localName) && !name.startsWith('xmlns:') ? values[localName] : undefined;
    if (value === undefined) return whole;
    const mark = quoted.startsWith('"') ? '"' : "'";
    return value === null ? '' : space + name + equals + mark + escapeMarkup(value, mark) + mark;
  });
}

export function selfClosed(xml: string): string {
  return xml.endsWith('/>') ? xml : `${xml.slice(0, -1)}/>`;
}
