/** Remembers the last answer. A request handler asks the same thing over and over. */
export function rememberLast<Result>(compute: (key: string) => Result): (key: string) => Result {
  let last: { readonly key: string; readonly result: Result } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}
