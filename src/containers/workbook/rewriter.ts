// A workbook takes three trips: one finds and signs its links and notes the edits, one reads the edited parts back,
// and one writes them. Nothing leaves before the second has ended.

import { LinksealError, quote } from '../../errors.js';
import { comparable } from '../../formats/csv/headings.js';
import { noXlsxError } from '../../formats/workbook-names.js';
import { NumberFormats } from '../../formats/xlsx/number-formats.js';
import { requireFewItems } from '../../formats/xlsx/part-reader.js';
import type { SharedStrings } from '../../formats/xlsx/shared-strings.js';
import { type Hyperlink, NOT_SHARED, type Row, WorksheetReader } from '../../formats/xlsx/worksheet.js';
import { LIMITS, limitExceeded } from '../../limits.js';
import type { Observers } from '../../pipeline/document.js';
import type { DocumentStats } from '../../pipeline/document-stats.js';
import type { DocumentInfo, Job } from '../../pipeline/job.js';
import { SheetChecksum } from './checksum.js';
import { Budget, type WorkbookContext } from './context.js';
import { Edits } from './edits.js';
import { Hyperlinks } from './hyperlinks.js';
import { LinkList } from './link-list.js';
import { NamedColumns } from './named-columns.js';
import { searchOtherParts } from './other-parts.js';
import { type Outline, Package, type Part, type Sheet, within } from './package.js';
import { requireSameContent } from './read-back.js';
import { SheetLinks } from './sheet-links.js';
import { StringEdits } from './string-edits.js';

const MOST_LISTED = 20;

export class WorkbookRewriter {
  private readonly links: LinkList;
  private readonly edits = new Edits();
  /** The headings of the first sheet that has any, for a message. */
  private columns: string | undefined;

  constructor(
    private readonly job: Job,
    document: DocumentInfo,
    observers: Observers = {},
  ) {
    this.links = new LinkList(job, document, observers);
  }

  get stats(): DocumentStats {
    return this.links.rewriter.stats;
  }

  get isRefused(): boolean {
    return this.links.rewriter.isRefused;
  }

  /** The parts as they are to be written, in their order; or nothing for `verify`, and if the workbook is refused. */
  async rewrite(parts: readonly Part[], fileSize: number, signal?: AbortSignal): Promise<Part[] | undefined> {
    const { job, links, edits } = this;
    const { problems, warnings } = this.stats.tally;
    let checksums: SheetChecksum[];
    try {
      checksums = await this.findEdits(new Package(parts, signal), new Budget(fileSize));
    } finally {
      problems.splice(0, problems.length, ...problems.map((problem) => links.located(problem)));
      warnings.splice(0, warnings.length, ...warnings.map((warning) => links.located(warning)));
    }
    if (job.command === 'verify' || this.isRefused) return undefined;
    const edited = parts.map((part) => edits.applyTo(part));
    if (job.settings.verify) await requireSameContent(new Package(edited, signal), checksums);
    return edited;
  }

  private async findEdits(workbook: Package, budget: Budget): Promise<SheetChecksum[]> {
    const { job, links, edits } = this;
    for (const { size } of workbook.parts) {
      budget.spend(size);
      if (size > LIMITS['workbook part size']) throw limitExceeded('workbook part size', 'save the sheet as CSV');
    }
    const outline = await workbook.outline();
    if (!outline) throw noXlsxError(workbook.parts.map(({ name }) => name));
    const chosen = chosenSheets(outline, job.settings.sheets);
    const strings = await workbook.sharedStrings(outline);
    const formats = await workbook.read(outline.styles, new NumberFormats(outline.countsFrom1904));
    const stringEdits = new StringEdits(strings);
    if (outline.hasMacroSheets) for (let index = 0; index < strings.count; index++) stringEdits.noteUse(index);
    const columns = new NamedColumns(job.settings.catalog);
    const context = { job, links, edits, stringEdits, formats, columns, budget };

    const checksums: SheetChecksum[] = [];
    for (const sheet of job.command === 'verify' ? chosen : outline.sheets) {
      checksums.push(await this.readSheet(workbook, sheet, chosen.has(sheet), strings, context));
    }
    columns.requireAllFound();
    if (job.command !== 'strip' && job.settings.sheets.length === 0) await searchOtherParts(workbook, links);
    this.finishLinks();
    if (outline.strings && job.command !== 'verify' && !this.isRefused) {
      within(outline.strings, () => stringEdits.finish(outline.strings!, edits));
    }
    return checksums;
  }

  /** A sheet that was not chosen is read too, as it keeps the strings that it shares with the others. */
  private async readSheet(
    workbook: Package,
    sheet: Sheet,
    isChosen: boolean,
    strings: SharedStrings,
    context: WorkbookContext,
  ): Promise<SheetChecksum> {
    const { links, stringEdits, budget } = context;
    const { part } = sheet;
    const checksum = new SheetChecksum();
    const relationships = await workbook.relationshipsOf(part.name);
    const noteRow = (row: Row): void => {
      for (const { sharedString, text } of row.cells) {
        if (sharedString === NOT_SHARED) continue;
        stringEdits.noteUse(sharedString);
        const { start, end } = strings.extentOf(sharedString);
        budget.spend(Math.max(text.length, end - start));
      }
      checksum.addRow(row);
    };
    const noteHyperlink = (hyperlink: Hyperlink): void => {
      const target = relationships.get(hyperlink.id)?.target ?? '';
      budget.spend(target.length);
      checksum.addHyperlink(hyperlink, target);
    };
    if (!isChosen) {
      await workbook.read(part, new WorksheetReader(strings, { row: noteRow, hyperlink: noteHyperlink }));
      return checksum;
    }

    // Hyperlinks are listed after the rows that they bear on, so they take a trip of their own.
    const found: Hyperlink[] = [];
    const hasHyperlinks = [...relationships.values()].some(({ type }) => type === 'hyperlink');
    if (hasHyperlinks) {
      await workbook.read(part, new WorksheetReader(strings, { hyperlink: (it) => requireFewItems(found.push(it)) }));
    }
    const hyperlinks = new Hyperlinks(found, relationships, context);
    const sheetLinks = new SheetLinks(sheet, hyperlinks, checksum, context);
    const reader = new WorksheetReader(strings, {
      row(row: Row): void {
        noteRow(row);
        sheetLinks.add(row);
      },
      merge: (range) => sheetLinks.noteMerge(range),
      ...(!hasHyperlinks && { hyperlink: noteHyperlink }),
    });
    await workbook.read(part, reader, () => links.flush());
    sheetLinks.finish();
    this.columns ??= sheetLinks.columns && `on the sheet ${quote(sheet.name)}, ${sheetLinks.columns}`;
    if (hasHyperlinks)
      links.afterLinks(() => hyperlinks.write(part, workbook.relationshipsPartOf(part.name)!, checksum));
    return checksum;
  }

  private finishLinks(): void {
    try {
      this.links.flush(true);
    } catch (error) {
      if (!(error instanceof LinksealError) || error.code !== 'no-links') throw error;
      // What was left alone says best why there is none.
      const found = this.stats.tally.warnings.find(({ code }) => code === 'missed-link' || code === 'not-a-link');
      const warning = found && this.links.located(found);
      const usual = this.columns ? `name the column with the links with --column; ${this.columns}` : 'it is empty';
      throw new LinksealError('no-links', `the workbook holds no link: ${warning?.message ?? usual}`, warning);
    }
  }
}

function chosenSheets({ sheets }: Outline, names: readonly string[]): Set<Sheet> {
  const named = names.map((wanted) => {
    const sheet =
      sheets.find(({ name }) => name === wanted) ?? sheets.find(({ name }) => comparable(name) === comparable(wanted));
    if (sheet) return sheet;
    const listed = sheets.slice(0, MOST_LISTED).map(({ name }) => quote(name));
    const rest = sheets.length > MOST_LISTED ? ' and more' : '';
    throw new LinksealError(
      'no-links',
      `--sheet ${quote(wanted)} names no sheet; its sheets are ${listed.join(', ')}${rest}`,
    );
  });
  return new Set(names.length > 0 ? named : sheets);
}
