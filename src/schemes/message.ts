import { messages } from '../kernel/md5-queue.js';
import { Constant, textAt } from '../kernel/memory.js';
import type { Link, Token } from '../links/link.js';
import { removeDotSegments, unescapeBytes } from '../links/reference.js';
import type { SchemeRow } from './table.js';

const FIELD = /(\{(?:path|time|key|preview)\})/g;

/** The template of a scheme's message, or of its previews' message. */
export function templateOf(row: SchemeRow, isPreview: boolean): string {
  return isPreview ? `${row.message}-{preview}` : row.message;
}

/** A message as text, for showing and for trying single variations. */
export function fillTemplate(template: string, fields: Readonly<Record<string, string>>): string {
  return template.replace(FIELD, (field) => fields[field.slice(1, -1)] ?? field);
}

/** nginx's `$uri`, one character a byte. */
export function normalisedPath(path: string): string {
  return removeDotSegments(unescapeBytes(path).replace(/\/{2,}/g, '/'));
}

const Field = { none: 0, path: 1, normalisedPath: 2, time: 3, preview: 4 } as const;

/** Fixed text, then one of the link's fields. */
interface Part {
  readonly text: Constant;
  readonly field: (typeof Field)[keyof typeof Field];
}

/** What is hashed under one key. */
export class Message {
  private readonly parts: Part[] = [];

  constructor(template: string, key: string, decodesPath: boolean) {
    const fields = new Map<string, Part['field']>([
      ['{path}', decodesPath ? Field.normalisedPath : Field.path],
      ['{time}', Field.time],
      ['{preview}', Field.preview],
    ]);
    let text = '';
    const close = (field: Part['field']): void => {
      this.parts.push({ text: new Constant(Buffer.from(text).toString('latin1')), field });
      text = '';
    };
    for (const piece of template.split(FIELD)) {
      const field = fields.get(piece);
      if (field) close(field);
      else text += piece === '{key}' ? key : piece;
    }
    if (text !== '') close(Field.none);
  }

  /** Appends the message for the ranges in one of the link's tokens, and returns its start. */
  put({ folder, nameEnd }: Link, token: Token): number {
    const start = messages.end;
    for (const { text, field } of this.parts) {
      if (text.length > 0) messages.putConstant(text);
      if (field === Field.path) {
        messages.putConstant(folder);
        messages.put(token.nameStart, nameEnd);
      } else if (field === Field.time) {
        messages.put(token.stampStart, token.stampEnd);
      } else if (field === Field.preview) {
        messages.put(token.previewStart, token.previewEnd);
      } else if (field === Field.normalisedPath) {
        messages.putText(normalisedPath(folder.text + textAt(token.nameStart, nameEnd)));
      }
    }
    return start;
  }
}
