const SLOT_BITS = 12;
/** A slot has a byte for the text's length, and then the text. */
const SLOT_SIZE = 16;

type Reader = (bytes: Uint8Array, from: number, to: number) => number;

/** A column has few distinct durations, and comparing one costs far less than reading it again. */
export function withRecentReadings(read: Reader): Reader {
  const texts = new Uint8Array(SLOT_SIZE << SLOT_BITS);
  const readings = new Float64Array(1 << SLOT_BITS);
  return (bytes, from, to) => {
    const length = to - from;
    if (length === 0 || length >= SLOT_SIZE) return read(bytes, from, to);
    let hash = 0;
    for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at]!, 0x9e3779b1);
    const slot = hash >>> (32 - SLOT_BITS);
    const start = slot * SLOT_SIZE;
    let differences = texts[start]! ^ length;
    for (let offset = 0; offset < length; offset++) differences |= texts[start + 1 + offset]! ^ bytes[from + offset]!;
    if (differences !== 0) {
      texts[start] = length;
      for (let offset = 0; offset < length; offset++) texts[start + 1 + offset] = bytes[from + offset]!;
      readings[slot] = read(bytes, from, to);
    }
    return readings[slot]!;
  };
}
