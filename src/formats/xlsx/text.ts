// Text in a workbook: XML's escapes, and under them SpreadsheetML's `_x000D_` (ECMA-376 part 1, 22.9.2.19).

import { isUtf8 } from 'node:buffer';
import { LinksealError } from '../../errors.js';
import { bytes } from '../../kernel/memory.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import { escapeMarkup, expandReferences } from '../xml/escaping.js';

/** The content of one element, by its offsets in the part. */
export interface Run {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Its writer guards all that looks like an escape, as Excel does. */
  readonly guardsEscapes: boolean;
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly xml: string;
}

const NOT_PLAIN = /[&<\r]|_x00/;
const NEEDS_ESCAPES = /[^ -\uffff]|[&<>]|_x/;
const MARKUP = /<!\[CDATA\[(.*?)\]\]>|<!--.*?-->|<\?.*?\?>|<[^>]*>|([^<]+)/gs;
/** Not every `_xHHHH_`: many libraries write `clip_x1080_hd.mp4` unguarded, and mean just that. */
const ESCAPE = /_x(005[Ff]|00[01][\dA-Fa-f])_/g;
const ESCAPE_START = /_(?=x(005[Ff]|00[01][\dA-Fa-f])_)/g;
const ANY_ESCAPE_START = /_(?=x[\dA-Fa-f]{4}_)/g;
const CONTROL = /[^\t\n\r -\uffff]/g;
/** Below this, a loop makes a string sooner than Buffer does. */
const SHORT = 10;

export function utf8At(start: number, end: number, line: number, source: Buffer = bytes): string {
  if (end - start < SHORT) {
    let text = '';
    for (let at = start; at < end && source[at]! < 0x80; at++) text += String.fromCharCode(source[at]!);
    if (text.length === end - start) return text;
  }
  const text = source.toString('utf8', start, end);
  if (!text.includes('\ufffd') || isUtf8(source.subarray(start, end))) return text;
  throw new LinksealError('syntax', 'its text is not UTF-8', { line });
}

export function attributeAt(start: number, end: number, line: number): string {
  const xml = utf8At(start, end, line);
  return xml.includes('&') ? expandReferences(xml, line) : xml;
}

export function runAt(start: number, end: number, shift: number, line: number, source: Buffer = bytes): Run {
  const xml = utf8At(start, end, line, source);
  const isPlain = !NOT_PLAIN.test(xml);
  const text = isPlain ? xml : unescaped(xml, line);
  requireShortText(text.length);
  return { start: start + shift, end: end + shift, text, guardsEscapes: !isPlain && xml.includes('_x005F_') };
}

export function requireShortText(length: number): void {
  if (length > LIMITS['workbook string length'])
    throw limitExceeded('workbook string length', "shorten the cell's text");
}

function unescaped(xml: string, line: number): string {
  return xml
    .replace(/\r\n?/g, '\n')
    .replace(MARKUP, (_, cdata?: string, text?: string) => cdata ?? expandReferences(text ?? '', line))
    .replace(ESCAPE, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

export function editOf({ start, end, guardsEscapes }: Run, text: string): Edit {
  if (!NEEDS_ESCAPES.test(text)) return { start, end, xml: text };
  const guarded = text
    .replace(guardsEscapes ? ANY_ESCAPE_START : ESCAPE_START, '_x005F_')
    .replace(CONTROL, (control) => `_x${control.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`);
  return { start, end, xml: escapeMarkup(guarded, 'text') };
}

export function textOf(runs: readonly Run[]): string {
  return runs.length === 1 ? runs[0]!.text : runs.map(({ text }) => text).join('');
}

/** Gives rich text a new value. What stays at either end keeps its runs, and the rest joins the run that it starts in. */
export function editsOf(runs: readonly Run[], text: string): Edit[] {
  if (runs.length === 1) return [editOf(runs[0]!, text)];
  let [first, last, rest] = [0, runs.length - 1, text];
  for (; first < last && rest.startsWith(runs[first]!.text); first++) rest = rest.slice(runs[first]!.text.length);
  for (; last > first && rest.endsWith(runs[last]!.text); last--) {
    rest = rest.slice(0, rest.length - runs[last]!.text.length);
  }
  return runs.slice(first, last + 1).map((run, index) => editOf(run, index === 0 ? rest : ''));
}
