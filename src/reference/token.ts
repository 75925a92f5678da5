// One form of token on strings: what it hashes, how it is spelled, and how it is found in a link.

import { createHmac, hash } from 'node:crypto';
import { TokenState } from '../kernel/layout.js';
import { type Form, hashLength, splitTemplate, tokenTemplate } from '../schemes/scheme.js';
import { type Link, startsFromRoot, withoutDotSegments, withQuery } from './link.js';
import { escaped, patternOf, Template, type Values } from './template.js';

/** The texts of a token's fields, by name. */
export type Fields = Readonly<Record<string, string>>;

export interface FoundToken {
  readonly state: TokenState;
  readonly format: TokenFormat;
  readonly values: Values;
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
  /** Those of the fields that the token carries, in its order. */
  private readonly names: readonly string[];
  private readonly timePlace: number;
  private readonly hashPlace: number;
  private readonly hashLength: number;
  private readonly messageTemplate: Template;
  private readonly tokenTemplate: Template;
  /** The token where it is written: at the start of the path, or at the end of the query. */
  private readonly whole: RegExp;
  /** Each parameter wherever it stands: whatever its value, and with a value that fits. */
  private readonly parameters: readonly { name: string; any: RegExp; fitting: RegExp }[];
  private readonly anyName: RegExp;
  private usual: { readonly fields: Fields; readonly values: Values } | undefined;
  /** A link is mostly verified just after it is signed, so the last hash is kept. */
  private last: { readonly path: string; readonly key: string; readonly values: Values } | undefined;

  constructor(readonly form: Form) {
    const { placement } = form;
    const flags = placement.in === 'query' && placement.ignoresCase ? 'i' : '';
    const token = tokenTemplate(form);
    this.names = splitTemplate(token).filter((_, index) => index % 2 === 1);
    this.timePlace = this.names.indexOf('time');
    this.hashPlace = this.names.indexOf('hash');
    this.hashLength = hashLength(form);
    this.messageTemplate = new Template(form.message, this.names, form.secrets);
    this.tokenTemplate = new Template(token, this.names);
    const whole = placement.in === 'path' ? `^${patternOf(token, '&/')}(?=/)` : `(?:^\\?|&)${patternOf(token, '&')}$`;
    this.whole = new RegExp(whole, flags);
    this.parameters = (placement.in === 'path' ? [] : placement.parameters).map((parameter) => {
      const name = parameter.slice(0, parameter.indexOf('=') + 1);
      const fitting = new RegExp(`&${patternOf(parameter, '&')}(?=&|$)`, flags);
      return { name, any: new RegExp(`${fitting.source}|&${escaped(name)}[^&]*`, `g${flags}`), fitting };
    });
    this.anyName = new RegExp(`(?:^\\?|&)(?:${this.parameters.map(({ name }) => escaped(name)).join('|')})`, flags);
  }

  valuesOf(fields: Fields): string[] {
    return this.names.map((name) => fields[name] ?? '');
  }

  fieldsOf(values: Values): Fields {
    return Object.fromEntries(values.map((value, place) => [this.names[place], value]));
  }

  /** What the CDN hashes. A path that it decodes may not be text. */
  message(path: string, key: string, values: Values): string | Buffer {
    if (this.form.scope === 'path' || !/%|\/\//.test(path)) return this.messageTemplate.fill(values, path, key);
    const [before = '', after = ''] = this.messageTemplate.fill(values, '\0', key).split(/\0(.*)/s);
    return Buffer.concat([Buffer.from(before), normalised(path), Buffer.from(after)]);
  }

  digest(message: string | Buffer, key: string): string {
    const { algorithm, encoding, keyEncoding } = this.form;
    return algorithm === 'hmac-sha256'
      ? createHmac('sha256', Buffer.from(key, keyEncoding)).update(message).digest(encoding)
      : hash(algorithm, message, encoding);
  }

  /** The values of a new token. `fields` are the scheme's own. */
  sign(path: string, key: string, time: number, fields: Fields): Values {
    if (this.usual?.fields !== fields) this.usual = { fields, values: this.valuesOf(fields) };
    const values = this.usual.values.slice();
    values[this.timePlace] = this.spellTime(time);
    values[this.hashPlace] = this.digest(this.message(path, key, values), key);
    this.last = { path, key, values };
    return values;
  }

  /** Whether a token's hash is that of its other values, this path and this key. */
  matches(path: string, key: string, values: Values): boolean {
    const { last } = this;
    if (last?.key === key && last.path === path && isSame(last.values, values)) return true;
    return this.digest(this.message(path, key, values), key) === values[this.hashPlace];
  }

  spell(values: Values): string {
    return this.tokenTemplate.fill(values);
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
    if (timeFormat === 'dec') return decimalIn(text);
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
    const [token, ...values] = this.whole.exec(link.path) ?? [];
    const [hash, time] = [values[this.hashPlace], values[this.timePlace]];
    const isToken = hash?.length === this.hashLength && /^[\da-f]+ [\da-f]{8,}$/i.test(`${hash} ${time}`);
    if (!isToken || !startsFromRoot(link)) return this.unread(TokenState.absent, link);
    return this.read(values, { ...link, path: link.path.slice(token!.length), writtenPath: undefined });
  }

  private findInQuery(link: Link): FoundToken {
    const last = this.whole.exec(link.query);
    const before = last ? link.query.slice(0, last.index) : '';
    if (last && (before === '' || !this.anyName.test(before))) {
      const token = this.read(
        this.names.map((_, place) => last[place + 1]!),
        withQuery(link, before),
      );
      if (token.state === TokenState.wellFormed) return token;
    }
    if (!this.anyName.test(link.query)) return this.unread(TokenState.absent, link);

    let others = `&${link.query.slice(1)}`;
    const parameters = this.parameters.map(({ name, any, fitting }) => {
      const [occurrences, found] = [others.match(any) ?? [], fitting.exec(others)];
      others = others.replace(any, '');
      return {
        count: occurrences.length,
        isSpelledAlike: occurrences[0]?.startsWith(`&${name}`),
        values: found?.slice(1),
      };
    });
    if (parameters[0]!.count === 0) return this.unread(TokenState.blocked, link);
    const rest = withQuery(link, others.replace('&', '?'));
    const values = parameters.flatMap((parameter) => parameter.values ?? []);
    if (parameters.every(({ count, values }) => count === 1 && values) && this.hashIn(values))
      return this.read(values, rest);
    const isOurs =
      !this.anyName.ignoreCase || parameters.every(({ count, isSpelledAlike }) => count === 1 && isSpelledAlike);
    return isOurs ? this.unread(TokenState.malformed, rest) : this.unread(TokenState.clashing, link);
  }

  private read(values: string[], rest: Link): FoundToken {
    const time = this.readTime(values[this.timePlace]!);
    const hash = this.hashIn(values);
    if (!hash || !(time <= LATEST_READABLE)) return this.unread(TokenState.malformed, rest);
    values[this.hashPlace] = hash;
    return { state: TokenState.wellFormed, format: this, values, time, rest };
  }

  /** The hash without any padding, if it has the right length. */
  private hashIn(values: Values): string | undefined {
    const hash = values[this.hashPlace]!;
    const size = Buffer.byteLength(hash);
    if (size === this.hashLength) return hash;
    const padding = this.form.encoding === 'hex' ? 0 : size - this.hashLength;
    return padding > 0 && padding <= 2 && hash.endsWith('='.repeat(padding)) ? hash.slice(0, -padding) : undefined;
  }

  private unread(state: TokenState, rest: Link): FoundToken {
    return { state, format: this, values: [], time: Number.NaN, rest };
  }
}

function isSame(some: Values, others: Values): boolean {
  for (let place = 0; place < some.length; place++) if (some[place] !== others[place]) return false;
  return true;
}

/** NaN unless the text is all digits. */
function decimalIn(text: string): number {
  let value = text === '' ? Number.NaN : 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - '0'.charCodeAt(0);
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : Number.NaN;
  }
  return value;
}

/** nginx's `$uri`. Slashes and dots are decoded first, as they bear on its segments. */
function normalised(path: string): Buffer {
  const resolved = withoutDotSegments(path.replace(/%2e/gi, '.').replace(/(\/|%2f)+/gi, '/'));
  const unescaped = resolved.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return Buffer.from(unescaped, 'latin1');
}
