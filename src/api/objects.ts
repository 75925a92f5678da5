// Checks the arguments that only code can pass: streams, signals and callbacks.

import { usage } from '../options/values.js';
import type { Input } from '../run/listing.js';

const hasMethod = (value: unknown, name: PropertyKey): boolean => typeof Object(value)[name] === 'function';
const isFunction = (value: unknown): boolean => typeof value === 'function';

const EXPECTED: Readonly<Record<string, readonly [string, (value: unknown) => boolean]>> = {
  out: [
    'a path or a writable stream',
    (value) => typeof value === 'string' || (hasMethod(value, 'write') && hasMethod(value, 'once')),
  ],
  signal: ['an AbortSignal', (value) => hasMethod(value, 'addEventListener')],
  onProgress: ['a function', isFunction],
  onSummary: ['a function', isFunction],
};

export function checkObjectOptions(options: object, names: readonly string[]): void {
  for (const name of names) {
    const [value, expected] = [Reflect.get(options, name), EXPECTED[name]];
    if (value !== undefined && expected && !expected[1](value)) throw usage(`${name} must be ${expected[0]}`);
  }
}

export function inputList(inputs: unknown): Input[] {
  const list = [inputs].flat();
  const isInput = (input: unknown): input is Input =>
    typeof input === 'string' || (hasMethod(input, Symbol.asyncIterator) && hasMethod(input, 'destroy'));
  if (list.every(isInput)) return list;
  throw usage('an input must be a path or a readable stream');
}
