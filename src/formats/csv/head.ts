import { viewOf } from '../../kernel/memory.js';
import { sampleOf } from '../sample.js';
import type { ScanContext } from '../scanner.js';
import { chooseDelimiter, SEPARATOR_LINE } from './delimiter.js';
import { type HeadRow, type Layout, readLayout } from './layout.js';
import { INCOMPLETE, RowReader } from './row-reader.js';

export interface Head {
  readonly delimiter: string;
  readonly layout: Layout;
  /** The first rows that are not blank. */
  readonly rows: readonly HeadRow[];
  /** IPTV's `name,link` list, whose groups start with `name,#genre#`. */
  readonly isChannelList: boolean;
}

/** Reads a catalog's dialect and layout from its first rows, or nothing if they are not all in [from, to) yet. */
export function readHead(
  from: number,
  to: number,
  isLast: boolean,
  { catalog, charset }: ScanContext,
): Head | undefined {
  const sample = sampleOf(viewOf(from, to), isLast);
  if (!sample) return undefined;
  const text = charset.decodeLoosely(sample);
  const delimiter = chooseDelimiter(text, catalog);

  const reader = new RowReader(delimiter, charset);
  const rows: HeadRow[] = [];
  for (let at = from; at < from + sample.length; ) {
    at = reader.read(at, to, isLast);
    if (at === INCOMPLETE) return undefined;
    const cells = Array.from({ length: reader.cellCount }, (_, index) => {
      reader.select(index);
      return reader.text();
    });
    const isSeparatorLine = reader.line === 1 && SEPARATOR_LINE.test(text);
    if (!isSeparatorLine && cells.some((cell) => cell !== '')) rows.push({ line: reader.line, cells });
  }
  const isChannelList = rows.some(({ cells }) => cells[1] === '#genre#');
  return { delimiter, layout: readLayout(rows, catalog), rows, isChannelList };
}
