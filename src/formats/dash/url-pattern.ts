import { LinksealError, quote } from '../../errors.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Charset } from '../../text/charset.js';
import { escapeToAscii } from '../xml/escaping.js';
import { type Attribute, findAttribute } from '../xml/tags.js';
import { attributeText } from '../xml/values.js';
import { integerOf } from './numbers.js';
import { once } from './once.js';
import type { Scope } from './scope.js';
import type { Segment } from './segments.js';

/** The values that all segments of a Representation share. Each is read only if a pattern uses it. */
export interface RepresentationValues {
  id(): string | undefined;
  bandwidth(): bigint | undefined;
}

interface NumberFormat {
  readonly width: number;
  readonly conversion: string;
}

type Part = string | ({ readonly field: 'number' | 'time' } & NumberFormat);

/** The standard has only `%0[width]d`. dash.js and Shaka Player take printf's other integer conversions too. */
const NUMERIC_IDENTIFIER = /^\$(Number|Time|Bandwidth)(?:%(0\d*)?([diuoxX]))?\$$/;

/** A URL with the identifiers of ISO/IEC 23009-1, 5.3.9.4.4, bound to one Representation. */
export class UrlPattern {
  readonly parts: Part[] = [];

  constructor(
    private readonly source: string,
    representation: RepresentationValues,
    private readonly line: number,
  ) {
    this.checkLength(source.length);
    let leastLength = 0;
    for (const [token] of source.matchAll(/[^$]+|\$[^$]*\$?/g)) {
      const part = this.parse(token, representation);
      leastLength += typeof part === 'string' ? part.length : part.width;
      this.checkLength(leastLength);
      if (part) this.parts.push(typeof part === 'string' ? escapeToAscii(part, '"') : part);
    }
  }

  uses(field: 'number' | 'time'): boolean {
    return this.parts.some((part) => typeof part !== 'string' && part.field === field);
  }

  /** Whether its URLs are short, have only decimal numbers, and stand in a manifest as they read, but for `&amp;`. */
  isPlain(longest: number): boolean {
    const isDecimal = this.parts.every((part) => typeof part === 'string' || 'diu'.includes(part.conversion));
    const url = this.fill({ number: 0n, time: 0n, duration: 0n });
    return isDecimal && url.length < longest && !/^ | $|&(?!amp;)/.test(url);
  }

  /** The URL as it stands in double quotes. Without a segment, it is that of a file for the whole Representation. */
  fill(segment?: Segment): string {
    let url = '';
    for (const part of this.parts) {
      if (typeof part === 'string') url += part;
      else if (segment) url += formatNumber(segment[part.field], part);
      else throw this.invalid('names one file for all segments; remove $Number$ and $Time$ from it');
    }
    return url;
  }

  private parse(token: string, representation: RepresentationValues): Part {
    if (!token.startsWith('$')) return token;
    if (token === '$$') return '$';
    if (token === '$RepresentationID$') return representation.id() ?? this.missing('id');

    const [, name, width = '0', conversion = 'd'] = NUMERIC_IDENTIFIER.exec(token) ?? [];
    if (!name) throw this.invalid(`has the unknown identifier ${quote(token)}; write a plain $ as $$`);
    const format = { width: Number(width), conversion };
    this.checkLength(format.width);
    if (name === 'Bandwidth') return formatNumber(representation.bandwidth() ?? this.missing('bandwidth'), format);
    return { field: name === 'Number' ? 'number' : 'time', ...format };
  }

  private checkLength(length: number): void {
    if (length > LIMITS['link length']) {
      throw limitExceeded('link length', 'shorten the template', { line: this.line });
    }
  }

  private missing(attributeName: string): never {
    throw this.invalid(`needs the ${attributeName} of each Representation; add it`);
  }

  private invalid(reason: string): LinksealError {
    return new LinksealError('syntax', `the template ${quote(this.source)} ${reason}`, { line: this.line });
  }
}

export function patternOf(
  attribute: Attribute | undefined,
  representation: RepresentationValues,
  line: number,
  charset: Charset,
): UrlPattern | undefined {
  const source = attribute && attributeText(attribute.raw, line, charset);
  return source ? new UrlPattern(source, representation, line) : undefined;
}

export function representationValues({ tag, line }: Scope, charset: Charset): RepresentationValues {
  const id = findAttribute(tag, 'id');
  const bandwidth = findAttribute(tag, 'bandwidth');
  return {
    id: once(() => id && attributeText(id.raw, line, charset)),
    bandwidth: once(() => integerOf(bandwidth, line, 0n)),
  };
}

/** A template with one Representation's values filled in. The identifiers of its segments stay. */
export function withValues(template: string, representation: RepresentationValues, line: number): string {
  let length = 0;
  return template.replace(/\$[^$]*\$/g, (token) => {
    if (!/^\$(RepresentationID|Bandwidth)/.test(token)) return token;
    const value =
      (token === '$RepresentationID$' ? representation.id() : undefined) ??
      new UrlPattern(token, representation, line).fill();
    length += value.length;
    if (length > LIMITS['link length']) throw limitExceeded('link length', 'shorten the template', { line });
    return value.split('$').join('$$');
  });
}

function formatNumber(value: bigint, { width, conversion }: NumberFormat): string {
  const radix = conversion === 'o' ? 8 : conversion === 'x' || conversion === 'X' ? 16 : 10;
  const digits = value.toString(radix).padStart(width, '0');
  return conversion === 'X' ? digits.toUpperCase() : digits;
}
