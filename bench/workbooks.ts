import { createReadStream, createWriteStream, mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { zipBytes } from '../src/containers/zip/writer.js';
import { type Document, documentFile, ownTtl, workPath } from './workloads.js';

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const TYPES = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const RELATIONSHIPS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">';
const HEADINGS = ['id', 'title', 'url', 'ttl', 'expires'];

export const VARIANTS = ['inline strings', 'one string for all rows', 'date cells', 'formulas', 'hyperlinks'] as const;
type Variant = 'shared strings' | (typeof VARIANTS)[number];

const urlOf = (index: number): string => `https://cdn.example.com/vod/${index % 1000}/lesson-${index}-hd.mp4`;
const fixed = (head: string): Document => ({ head, item: () => '' });

function relationship(id: string, type: string, target: string, more = ''): string {
  return `<Relationship Id="${id}" Type="${TYPES}/${type}" Target="${target}"${more}/>`;
}

function rowOf(index: number, variant: Variant): string {
  const row = index + 1;
  const title = HEADINGS.length + 2 * (index - 1);
  const links: Partial<Record<Variant, string>> = {
    'inline strings': `t="inlineStr"><is><t>${urlOf(index)}</t></is>`,
    'one string for all rows': `t="s"><v>${HEADINGS.length + 1}</v>`,
    formulas: `t="str"><f>HYPERLINK("${urlOf(index)}","Play")</f><v>Play</v>`,
    hyperlinks: `t="s"><v>${title}</v>`,
  };
  const lifetime =
    variant === 'date cells'
      ? `"E${row}" s="1"><v>${46_500 + ownTtl(index) / 86_400}`
      : `"D${row}"><v>${ownTtl(index)}`;
  const link = links[variant] ?? `t="s"><v>${title + 1}</v>`;
  return `<row r="${row}" spans="1:5"><c r="A${row}"><v>${index}</v></c><c r="B${row}" t="s"><v>${title}</v></c><c r="C${row}" ${link}</c><c r=${lifetime}</v></c></row>`;
}

function partsOf(rows: number, variant: Variant): Record<string, Document> {
  const header = HEADINGS.map((_, at) => `<c r="${'ABCDE'[at]}1" t="s"><v>${at}</v></c>`).join('');
  const linked = Array.from({ length: variant === 'hyperlinks' ? rows : 0 }, (_, at) => at + 1);
  const hyperlinks = linked.map((index) => `<hyperlink ref="C${index + 1}" r:id="rId${index}"/>`).join('');
  const targets = linked.map((index) =>
    relationship(`rId${index}`, 'hyperlink', urlOf(index), ' TargetMode="External"'),
  );
  const related = [
    relationship('rId1', 'worksheet', 'worksheets/sheet1.xml'),
    ...['sharedStrings', 'styles'].map((type) => relationship(type, type, `${type}.xml`)),
  ];
  return {
    '[Content_Types].xml': fixed('<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>'),
    '_rels/.rels': fixed(
      `${RELATIONSHIPS}${relationship('rId1', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    ),
    'xl/workbook.xml': fixed(
      `<workbook ${MAIN} xmlns:r="${TYPES}"><sheets><sheet name="Videos" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    ),
    'xl/_rels/workbook.xml.rels': fixed(`${RELATIONSHIPS}${related.join('')}</Relationships>`),
    'xl/styles.xml': fixed(`<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`),
    'xl/worksheets/sheet1.xml': {
      head: `<worksheet ${MAIN} xmlns:r="${TYPES}"><sheetData><row r="1">${header}</row>`,
      item: (index) => rowOf(index, variant),
      tail: `</sheetData>${hyperlinks && `<hyperlinks>${hyperlinks}</hyperlinks>`}</worksheet>`,
    },
    'xl/worksheets/_rels/sheet1.xml.rels': fixed(`${RELATIONSHIPS}${targets.join('')}</Relationships>`),
    'xl/sharedStrings.xml': {
      head: `<sst ${MAIN}>${HEADINGS.map((heading) => `<si><t>${heading}</t></si>`).join('')}`,
      item: (index) => `<si><t>Lesson ${index}</t></si><si><t>${urlOf(index)}</t></si>`,
      tail: '</sst>',
    },
  };
}

/** The catalog of the `csv` workload, with a lifetime for each row, laid out as Excel does. */
export async function workbookFile(rows: number, variant: Variant = 'shared strings'): Promise<string> {
  function* entries() {
    for (const [name, document] of Object.entries(partsOf(rows, variant))) {
      const part = documentFile('part.xml', document, rows);
      yield { name, isDirectory: false, modified: new Date(), mode: undefined, read: () => createReadStream(part) };
      rmSync(part);
    }
  }
  const path = workPath(`${variant}-${rows}.xlsx`);
  mkdirSync(dirname(path), { recursive: true });
  await pipeline(zipBytes(entries()), createWriteStream(path));
  return path;
}
