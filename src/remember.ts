/** Remembers the last answer. A request handler asks the same thing over and over. */
export function rememberLast<Result>(compute: (key: string) => Result): (key: string) => Result {
  let last: { readonly key: string; readonly result: Result } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}

const MOST_RECENT = 4;

/** The same for a few objects that take turns. With a new key for each request, a WeakMap slows the collector. */
export function rememberRecent<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const keys: Key[] = [];
  const results: Result[] = [];
  let next = 0;
  return (key) => {
    const known = keys.indexOf(key);
    if (known >= 0) return results[known]!;
    const result = compute(key);
    keys[next] = key;
    results[next] = result;
    next = (next + 1) % MOST_RECENT;
    return result;
  };
}
