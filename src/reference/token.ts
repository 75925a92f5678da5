// One form of token on strings: what it hashes, how it is spelled, and how it is found in a link.

import { createHmac, hash } from 'node:crypto';
import { TokenState } from '../kernel/layout.js';
import { type Form, hashLength, splitTemplate, tokenTemplate } from '../schemes/scheme.js';
import { type Link, startsFromRoot, withoutDotSegments } from './link.js';

/** The texts of a token's fields, by name. */
export type Fields = Readonly<Record<string, string>>;

export interface FoundToken {
  readonly state: TokenState;
  readonly format: TokenFormat;
  readonly fields: Fields;
  /** The Unix time that it names. */
  readonly time: number;
  /** The link without it. */
  readonly rest: Link;
}

const BEIJING_OFFSET = 8 * 3600;
const LATEST_READABLE = 9_999_999_999;
const formats = new WeakMap<Form, TokenFormat>();

export function formatOf(form: Form): TokenFormat {
  return formats.get(form) ?? formats.set(form, new TokenFormat(form)).get(form)!;
}

export class TokenFormat {
  private readonly messageParts: readonly string[];
  private readonly tokenParts: readonly string[];
  /** The token where it is written: at the start of the path, or at the end of the query. */
  private readonly whole: Pattern;
  /** Each parameter wherever it stands: whatever its value, and with a value that fits. */
  private readonly parameters: readonly { name: string; any: RegExp; fitting: Pattern }[];
  private readonly anyName: RegExp;
  /** The fields that are both in the token and in the message. */
  private readonly carried: readonly string[];
  private last: { path: string; key: string; fields: Fields; hash: string } | undefined;

  constructor(readonly form: Form) {
    const { placement } = form;
    const flags = placement.in === 'query' && placement.ignoresCase ? 'i' : '';
    const token = tokenTemplate(form);
    this.messageParts = splitTemplate(form.message);
    this.tokenParts = splitTemplate(token);
    this.carried = this.tokenParts.filter((name, index) => index % 2 === 1 && name !== 'hash');
    this.whole =
      placement.in === 'path'
        ? new Pattern(form, '^', token, '(?=/)', '')
        : new Pattern(form, '(?:^\\?|&)', token, '$', flags);
    this.parameters = (placement.in === 'path' ? [] : placement.parameters).map((parameter) => {
      const name = parameter.slice(0, parameter.indexOf('=') + 1);
      const any = new RegExp(`&${escaped(name)}[^&]*`, `g${flags}`);
      return { name, any, fitting: new Pattern(form, '&', parameter, '(?=&|$)', flags) };
    });
    this.anyName = new RegExp(`(?:^\\?|&)(?:${this.parameters.map(({ name }) => escaped(name)).join('|')})`, flags);
  }

  /** What the CDN hashes. A path that it decodes may not be text. */
  message(path: string, key: string, carried: Fields): string | Buffer {
    const fields = this.form.secrets ? { ...carried, ...this.form.secrets } : carried;
    if (this.form.scope === 'path' || !/%|\/\//.test(path)) return fill(this.messageParts, fields, path, key);
    const [before = '', after = ''] = fill(this.messageParts, fields, '\0', key).split(/\0(.*)/s);
    return Buffer.concat([Buffer.from(before), normalised(path), Buffer.from(after)]);
  }

  digest(message: string | Buffer, key: string): string {
    const { algorithm, encoding, keyEncoding } = this.form;
    return algorithm === 'hmac-sha256'
      ? createHmac('sha256', Buffer.from(key, keyEncoding)).update(message).digest(encoding)
      : hash(algorithm, message, encoding);
  }

  /** The hash for a link. One is mostly verified just after it is signed, so the last is kept. */
  hashOf(path: string, key: string, fields: Fields): string {
    const { last } = this;
    if (last?.path === path && last.key === key && isSame(this.carried, last.fields, fields)) return last.hash;
    this.last = { path, key, fields, hash: this.digest(this.message(path, key, fields), key) };
    return this.last.hash;
  }

  spell(fields: Fields): string {
    return fill(this.tokenParts, fields, '', '');
  }

  spellTime(time: number, timeFormat = this.form.timeFormat): string {
    if (timeFormat === 'minutes')
      return new Date((time + BEIJING_OFFSET) * 1000).toISOString().replace(/\D/g, '').slice(0, 12);
    const digits = (timeFormat === 'dec' ? String(time) : time.toString(16)).padStart(8, '0');
    return timeFormat === 'HEX' ? digits.toUpperCase() : digits;
  }

  /** NaN if the text is no time. */
  readTime(text: string, timeFormat = this.form.timeFormat): number {
    if (timeFormat === 'any') return text === '' ? Number.NaN : this.readAnyTime(text) || 0;
    if (timeFormat === 'dec') return /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (timeFormat !== 'minutes') return Number(/^[\da-f]+$/i.test(text) ? `0x${text}` : Number.NaN);
    const time = Date.parse(text.replace(/^(....)(..)(..)(..)(..)$/, '$1-$2-$3T$4:$5Z')) / 1000 - BEIJING_OFFSET;
    return time >= 0 && this.spellTime(time, timeFormat) === text ? time : Number.NaN;
  }

  private readAnyTime(text: string): number {
    const timeFormat = text.length === 12 ? 'minutes' : text.length === 8 ? 'hex' : 'dec';
    const time = this.readTime(text, timeFormat);
    return time <= LATEST_READABLE ? time : 0;
  }

  find(link: Link): FoundToken {
    return this.form.placement.in === 'path' ? this.findInPath(link) : this.findInQuery(link);
  }

  private findInPath(link: Link): FoundToken {
    const found = this.whole.find(link.path);
    const isToken =
      found?.fields.hash?.length === hashLength(this.form) &&
      /^[\da-f]+ [\da-f]{8,}$/i.test(`${found.fields.hash} ${found.fields.time}`);
    if (!found || !isToken || !startsFromRoot(link)) return this.unread(TokenState.absent, link);
    return this.read(found.fields, { ...link, path: found.after, writtenPath: undefined });
  }

  private findInQuery(link: Link): FoundToken {
    const last = this.whole.find(link.query);
    if (last && (last.before === '' || !this.anyName.test(last.before))) {
      const token = this.read(last.fields, { ...link, query: last.before });
      if (token.state === TokenState.wellFormed) return token;
    }
    if (!this.anyName.test(link.query)) return this.unread(TokenState.absent, link);

    let others = `&${link.query.slice(1)}`;
    const parameters = this.parameters.map(({ name, any, fitting }) => {
      const [occurrences, found] = [others.match(any) ?? [], fitting.find(others)];
      others = (found ? found.before + found.after : others).replace(any, '');
      return {
        count: occurrences.length,
        isSpelledAlike: occurrences[0]?.startsWith(`&${name}`),
        fields: found?.fields,
      };
    });
    if (parameters[0]!.count === 0) return this.unread(TokenState.blocked, link);
    const rest = { ...link, query: others.replace('&', '?') };
    const fields = Object.assign({}, ...parameters.map((parameter) => parameter.fields));
    if (parameters.every(({ count, fields }) => count === 1 && fields) && this.hashIn(fields))
      return this.read(fields, rest);
    const isOurs =
      !this.anyName.ignoreCase || parameters.every(({ count, isSpelledAlike }) => count === 1 && isSpelledAlike);
    return isOurs ? this.unread(TokenState.malformed, rest) : this.unread(TokenState.clashing, link);
  }

  private read(fields: Fields, rest: Link): FoundToken {
    const time = this.readTime(fields.time!);
    const hash = this.hashIn(fields);
    if (!hash || !(time <= LATEST_READABLE)) return this.unread(TokenState.malformed, rest);
    return {
      state: TokenState.wellFormed,
      format: this,
      fields: hash === fields.hash ? fields : { ...fields, hash },
      time,
      rest,
    };
  }

  /** The hash without any padding, if it has the right length. */
  private hashIn({ hash = '' }: Fields): string | undefined {
    const length = hashLength(this.form);
    const padding = this.form.encoding === 'hex' ? 0 : Buffer.byteLength(hash) - length;
    const bare = padding > 0 && hash.endsWith('=='.slice(0, padding)) && padding <= 2 ? hash.slice(0, -padding) : hash;
    return Buffer.byteLength(bare) === length ? bare : undefined;
  }

  private unread(state: TokenState, rest: Link): FoundToken {
    return { state, format: this, fields: {}, time: Number.NaN, rest };
  }
}

/** Finds the text that fits a template. A field runs up to the literal after it, and never past a `&`. */
class Pattern {
  private readonly names: string[];
  private readonly expression: RegExp;

  constructor(form: Form, before: string, template: string, after: string, flags: string) {
    const parts = splitTemplate(template);
    const inPath = form.placement.in === 'path' ? '/' : '';
    const source = parts.map((part, index) => {
      if (index % 2 === 0) return escaped(part);
      return `([^&${inPath}${escaped(parts[index + 1]!.charAt(0))}]*)`;
    });
    this.names = parts.filter((_, index) => index % 2 === 1);
    this.expression = new RegExp(before + source.join('') + after, flags);
  }

  find(text: string): { fields: Fields; before: string; after: string } | undefined {
    const match = this.expression.exec(text);
    if (!match) return undefined;
    const fields: Record<string, string> = {};
    for (let index = 0; index < this.names.length; index++) fields[this.names[index]!] = match[index + 1]!;
    return { fields, before: text.slice(0, match.index), after: text.slice(match.index + match[0].length) };
  }
}

function fill(parts: readonly string[], fields: Fields, path: string, key: string): string {
  let text = parts[0]!;
  for (let index = 1; index < parts.length; index += 2) {
    const name = parts[index]!;
    text += (name === 'path' ? path : name === 'key' ? key : fields[name]) + parts[index + 1]!;
  }
  return text;
}

function isSame(names: readonly string[], some: Fields, others: Fields): boolean {
  for (const name of names) if (some[name] !== others[name]) return false;
  return true;
}

function escaped(text: string): string {
  return text.replace(/[^\w=&/]/g, '\\$&');
}

/** nginx's `$uri`. Slashes and dots are decoded first, as they bear on its segments. */
function normalised(path: string): Buffer {
  const resolved = withoutDotSegments(path.replace(/%2e/gi, '.').replace(/(\/|%2f)+/gi, '/'));
  const unescaped = resolved.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return Buffer.from(unescaped, 'latin1');
}
