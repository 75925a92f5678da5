// A workbook is a zip of parts that name each other through relationships (ECMA-376 part 2).

import { posix } from 'node:path';
import { LinksealError, problemFrom, quote } from '../../errors.js';
import { yieldIfDue } from '../../event-loop.js';
import type { PartReader } from '../../formats/xlsx/part-reader.js';
import { type Relationship, RelationshipsReader } from '../../formats/xlsx/relationships.js';
import { SharedStrings } from '../../formats/xlsx/shared-strings.js';
import { WorkbookReader } from '../../formats/xlsx/workbook.js';
import { decodePath } from '../../links/location.js';
import type { Chunks } from '../../storage/storage.js';
import { NO_BYTES } from '../../text/backlog.js';

export interface Part {
  readonly name: string;
  readonly size: number;
  /** May be called many times. */
  read(): Chunks;
}

export interface Sheet {
  readonly name: string;
  readonly part: Part;
}

export interface Outline {
  /** Those with cells, and no chart sheets. */
  readonly sheets: readonly Sheet[];
  readonly strings: Part | undefined;
  readonly styles: Part | undefined;
  readonly countsFrom1904: boolean;
  /** Excel 4's macro sheets use shared strings too, and are not read. */
  readonly hasMacroSheets: boolean;
}

/** A few cells can stand for much text, so what they hold is passed on this often. */
const STEP = 32 * 1024;

export class Package {
  private readonly byName: ReadonlyMap<string, Part>;

  constructor(
    readonly parts: readonly Part[],
    readonly signal: AbortSignal | undefined,
  ) {
    this.byName = new Map(parts.map((part) => [part.name.toLowerCase(), part]));
  }

  /** Nothing if this is some other zip. */
  async outline(): Promise<Outline | undefined> {
    const top = [...(await this.relationshipsOf('')).values()].find(({ type }) => type === 'officeDocument');
    const main = this.find(top ? resolve('', top.target) : 'xl/workbook.xml');
    if (!main || !/(^xl\/.*|workbook\d*)\.xml$/i.test(main.name)) return undefined;
    const { sheets, countsFrom1904 } = await this.read(main, new WorkbookReader());
    const relationships = await this.relationshipsOf(main.name);
    const all = [...relationships.values()];
    const partOf = (wanted: string): Part | undefined => {
      const found = all.find(({ type }) => type === wanted);
      return found && this.find(resolve(main.name, found.target));
    };
    const seen = new Set<Part>();
    const worksheets = sheets.flatMap(({ name, id }) => {
      const relationship = relationships.get(id);
      // A hidden sheet that stands for a module of macros has no id.
      if (relationship ? relationship.type !== 'worksheet' : id === '') return [];
      const part = relationship && this.find(resolve(main.name, relationship.target));
      if (!part || seen.has(part)) throw damaged(main, `the sheet ${quote(name)} has no part of its own`);
      seen.add(part);
      return [{ name, part }];
    });
    const hasMacroSheets = all.some(({ type }) => /macrosheet/i.test(type));
    return {
      sheets: worksheets,
      strings: partOf('sharedStrings'),
      styles: partOf('styles'),
      countsFrom1904,
      hasMacroSheets,
    };
  }

  relationshipsPartOf(name: string): Part | undefined {
    return this.find(posix.join(posix.dirname(name), '_rels', `${posix.basename(name)}.rels`));
  }

  async relationshipsOf(name: string): Promise<ReadonlyMap<string, Relationship>> {
    return (await this.read(this.relationshipsPartOf(name), new RelationshipsReader())).byId;
  }

  sharedStrings({ strings }: Outline): Promise<SharedStrings> {
    return this.read(strings, new SharedStrings(strings?.size ?? 0));
  }

  /** `afterStep` is called whenever the workspace is free. */
  async read<Reader extends PartReader>(
    part: Part | undefined,
    reader: Reader,
    afterStep?: () => void,
  ): Promise<Reader> {
    if (!part) return reader;
    for await (const chunk of part.read()) {
      for (let at = 0; at < chunk.length; at += STEP) {
        within(part, () => reader.write(chunk.subarray(at, at + STEP), false));
        afterStep?.();
      }
      await yieldIfDue(this.signal);
    }
    within(part, () => reader.write(NO_BYTES, true));
    return reader;
  }

  private find(name: string): Part | undefined {
    return this.byName.get(name.toLowerCase()) ?? this.byName.get(decodePath(name).toLowerCase());
  }
}

function resolve(from: string, target: string): string {
  return posix.resolve('/', posix.dirname(from), target.replaceAll('\\', '/')).slice(1);
}

/** Nobody edits a workbook's XML by hand, so the parser's lines and remedies are of no use. */
export function within<Result>(part: Part, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const { code, message } = problemFrom(error);
    if ((error as LinksealError).sheet !== undefined) throw error;
    if (code === 'limit') throw new LinksealError(code, `in the part ${quote(part.name)}, ${message}`);
    throw damaged(part, message.replace(/; [^"]*$/, ''));
  }
}

function damaged({ name }: Part, fault: string): LinksealError {
  const remedy = 'open the workbook in Excel or LibreOffice, and save it again';
  return new LinksealError('syntax', `the part ${quote(name)} is damaged: ${fault}; ${remedy}`);
}
