/**
 * `cut`: the text stops where no finished document does. `behind`: a stream that has
 * not come as far as its previous version. `shorter`: any other document that has shrunk.
 */
export type Completeness = 'whole' | 'cut' | 'behind' | 'shorter';

interface Outline {
  readonly lines: readonly string[];
  readonly isTerminated: boolean;
  readonly links: readonly string[];
  readonly sequence: number | undefined;
  readonly hasEnded: boolean;
}

/**
 * Judges whether a packager has finished writing `text`. Few write atomically, and a
 * playlist cut between two lines is valid, so it is held against the `previous` version.
 */
export function completenessOf(text: string, previous: string | undefined): Completeness {
  if (text.trim() === '') return 'cut';
  // An XML document that is cut short does not parse.
  if (text.trimStart().startsWith('<')) return 'whole';
  const now = outlineOf(text);
  if (endsInsideEntry(now)) return 'cut';
  if (previous === undefined || now.hasEnded) return 'whole';

  const before = outlineOf(previous);
  if (!now.isTerminated && (before.isTerminated || endsInsideName(now) || endsInsideTag(now, before))) return 'cut';
  if (now.links.length === 0 && before.links.length > 0) return 'cut';
  if (!before.lines.some((line) => line.startsWith('#EXT-X-TARGETDURATION'))) {
    return now.lines.length < before.lines.length ? 'shorter' : 'whole';
  }
  // A lower sequence number means that the packager has started again.
  const hasRestarted = (now.sequence ?? 0) < (before.sequence ?? 0);
  return !hasRestarted && liveEdge(now) < liveEdge(before) ? 'behind' : 'whole';
}

function outlineOf(text: string): Outline {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '');
  const sequence = lines.find((line) => line.startsWith('#EXT-X-MEDIA-SEQUENCE:'))?.split(':')[1];
  return {
    lines,
    isTerminated: /[\r\n]$/.test(text),
    links: lines.filter((line) => !line.startsWith('#')),
    sequence: sequence === undefined ? undefined : Number(sequence),
    hasEnded: lines.at(-1) === '#EXT-X-ENDLIST',
  };
}

/** The tags after the last link. */
function tailOf({ lines }: Outline): readonly string[] {
  return lines.slice(lines.findLastIndex((line) => !line.startsWith('#')) + 1);
}

function endsInsideEntry(outline: Outline): boolean {
  return tailOf(outline).some((line) => /^#(EXTINF|EXT-X-STREAM-INF)/.test(line));
}

function endsInsideName({ lines, links }: Outline): boolean {
  const [last, beforeLast] = [-1, -2].map((index) => /\.(\w*)(\?|$)/.exec(links.at(index) ?? '')?.[1]);
  return lines.at(-1) === links.at(-1) && beforeLast !== undefined && last !== beforeLast;
}

/** Stops before the tag's value, inside an attribute, or before the URI that the tag must have. */
function endsInsideTag({ lines }: Outline, before: Outline): boolean {
  const last = lines.at(-1)!;
  if (last === before.lines.at(-1) || !'#EXT'.startsWith(last.slice(0, 4))) return false;
  const lacksUri = /^#EXT-X-(PART|PRELOAD-HINT|RENDITION-REPORT|MAP):/.test(last) && !last.includes('URI="');
  return lacksUri || !/:.*[^,=]$/.test(last) || last.split('"').length % 2 === 0;
}

/** How far the stream has come, in segments. Parts and the end tag count as fractions of one. */
function liveEdge(outline: Outline): number {
  const parts = tailOf(outline).filter((line) => /^#EXT-X-(PART:|PRELOAD-HINT|ENDLIST)/.test(line)).length;
  return (outline.sequence ?? 0) + outline.links.length + parts / (parts + 1);
}
