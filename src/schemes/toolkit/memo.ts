const MOST_ENTRIES = 4096;
const LONGEST_KEY = 4096;

/** Remembers answers within a bound on memory. A document's links come folder by folder, so a few are enough. */
export class Memo<Value> {
  private readonly values = new Map<string, Value>();

  get(key: string, compute: () => Value): Value {
    if (key.length > LONGEST_KEY) return compute();
    const known = this.values.get(key);
    if (known !== undefined) return known;
    const value = compute();
    if (this.values.size >= MOST_ENTRIES) this.values.clear();
    this.values.set(key, value);
    return value;
  }
}
