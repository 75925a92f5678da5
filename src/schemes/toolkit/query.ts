import { decodeToBytes } from './encoding.js';

export type Pair = readonly [name: string, value: string];

/** The parameters that were taken out of a query. */
export interface Parameters {
  /** As they are written, by name. */
  readonly values: ReadonlyMap<string, string>;
  /** All of them as they are written, joined by `&`. */
  readonly text: string;
  readonly hasRepeats: boolean;
  /** What is left of the query, with its `?`, or empty. */
  readonly others: string;
}

/** Gives nothing if the query has none of these names. */
export function takeParameters(query: string, names: readonly string[]): Parameters | undefined {
  if (query.length < 2 || !names.some((name) => query.includes(name))) return undefined;
  const values = new Map<string, string>();
  const taken: string[] = [];
  const others: string[] = [];
  for (const parameter of query.slice(1).split('&')) {
    const [name, value] = splitParameter(parameter);
    const isTaken = names.includes(name);
    if (isTaken) values.set(name, value);
    (isTaken ? taken : others).push(parameter);
  }
  if (taken.length === 0) return undefined;
  const hasRepeats = taken.length > values.size;
  return { values, text: taken.join('&'), hasRepeats, others: others.length > 0 ? `?${others.join('&')}` : '' };
}

function splitParameter(parameter: string): Pair {
  const cut = parameter.indexOf('=');
  return cut < 0 ? [parameter, ''] : [parameter.slice(0, cut), parameter.slice(cut + 1)];
}

/** A query's pairs as a server reads them: decoded to bytes, with `+` for a space. */
export function decodedPairs(query: string): Pair[] {
  if (query.length < 2) return [];
  const parameters = query.slice(1).replaceAll('+', ' ').split('&');
  return parameters.filter(Boolean).map((parameter) => {
    const [name, value] = splitParameter(parameter);
    return [decodeToBytes(name), decodeToBytes(value)];
  });
}

/** Bytewise, by name and then by value. */
export function sortedPairs(pairs: readonly Pair[]): Pair[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return pairs.toSorted((a, b) => compare(a[0], b[0]) || compare(a[1], b[1]));
}

/** A query with more parameters at its end. */
export function appended(query: string, parameters: string): string {
  return query.length > 1 ? `${query}&${parameters}` : `?${parameters}`;
}

/** Decimal Unix seconds, as far as a Date can hold them. */
export function readSeconds(text: string | undefined): number | undefined {
  return text !== undefined && /^\d{1,11}$/.test(text) ? Number(text) : undefined;
}
