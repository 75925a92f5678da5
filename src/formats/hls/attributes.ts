/** One entry of an attribute list (RFC 8216 §4.2). */
export interface Attribute {
  /** In upper case. Empty where the entry is too broken to have a name and a value. */
  readonly name: string;
  /** Without its quotes. Of a broken entry, all of its text. */
  readonly value: string;
  /** Where the value starts in the list. */
  readonly offset: number;
  readonly isQuoted: boolean;
}

const WELL_FORMED = /([ \t]*)([\w-]+)([ \t]*=[ \t]*)(?:"([^"]*)"[ \t]*|(?![" \t])([^,]*))(?:,|$)/y;
/** Up to the next comma, after the first pair of quotes if there is one. */
const BROKEN = /[^,"]*(?:"[^"]*"?)?[^,]*,?/y;

/** Reads a list as real packagers write it: with spaces, empty entries and stray quotes. */
export function* attributesIn(list: string): Generator<Attribute> {
  for (let at = 0; at < list.length; ) {
    WELL_FORMED.lastIndex = BROKEN.lastIndex = at;
    const match = WELL_FORMED.exec(list);
    const text = (match ?? BROKEN.exec(list)!)[0];
    if (match) {
      const [, padding = '', name = '', equals = '', quoted, bare = ''] = match;
      const isQuoted = quoted !== undefined;
      const offset = at + padding.length + name.length + equals.length + Number(isQuoted);
      yield { name: name.toUpperCase(), value: quoted ?? withoutFinalSpaces(bare), offset, isQuoted };
    } else {
      yield { name: '', value: text, offset: at, isQuoted: false };
    }
    at += text.length;
  }
}

/** `trimEnd` would also take byte A0, which can end a character. */
function withoutFinalSpaces(value: string): string {
  let end = value.length;
  while (value[end - 1] === ' ' || value[end - 1] === '\t') end--;
  return value.slice(0, end);
}

export function valueNamed(attributes: Iterable<Attribute>, wanted: string): string | undefined {
  for (const { name, value } of attributes) if (name === wanted) return value;
  return undefined;
}

const IPTV_ATTRIBUTE = /[ \t]*(?:([\w-]+)[ \t]*=[ \t]*(?:"([^"]*)"|'([^']*)'|([^ \t,"']*))|[\w-]+|[^,\w-]+)/y;

/** The space-separated attributes of an IPTV list's `#EXTINF`, up to its title. */
export function* iptvAttributesIn(info: string): Generator<Attribute> {
  // Some lists put the comma after the duration and another before the title.
  let at = /^[^,=]*,(?=[ \t]*(tvg-[\w-]+|group-title|ttl)=")/i.exec(info)?.[0].length ?? 0;
  for (;;) {
    IPTV_ATTRIBUTE.lastIndex = at;
    const match = IPTV_ATTRIBUTE.exec(info);
    if (!match || /^[ \t]+$/.test(match[0])) return;
    at += match[0].length;
    const value = match[2] ?? match[3] ?? match[4];
    if (value === undefined) continue;
    const isQuoted = match[4] === undefined;
    if (!isQuoted && (info[at] === '"' || info[at] === "'")) {
      yield { name: '', value: info.slice(match.index), offset: match.index, isQuoted };
      return;
    }
    yield { name: match[1]!.toUpperCase(), value, offset: at - value.length - Number(isQuoted), isQuoted };
  }
}
