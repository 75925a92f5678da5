// Workbooks written out as XML, and read back with exceljs.
import { Readable } from 'node:stream';
import ExcelJS from 'exceljs';
import { buildZip, readZip } from './zip.js';

const MAIN = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';
const TYPES = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
/** The styles that cells can use, by index. */
export const STYLE = { date: 1, hours: 2, days: 3, chineseDate: 4 };

export const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
export const inline = (xml) => ({ attributes: 't="inlineStr"', xml: `<is>${xml}</is>` });
export const shared = (index) => ({ attributes: 't="s"', xml: `<v>${index}</v>` });
export const styled = (value, style) => ({ attributes: `s="${style}"`, xml: `<v>${value}</v>` });
export const formula = (source, result, attributes = '') => ({
  attributes: result === undefined ? '' : 't="str"',
  xml: `<f${attributes}>${escaped(source)}</f>${result === undefined ? '' : `<v>${escaped(result)}</v>`}`,
});

function relationships(list) {
  const items = list.map(([type, target], index) => {
    const mode = type === 'hyperlink' ? ' TargetMode="External"' : '';
    return `<Relationship Id="rId${index + 1}" Type="${TYPES}/${type}" Target="${escaped(target)}"${mode}/>`;
  });
  return `<Relationships xmlns="${PACKAGE}/relationships">${items.join('')}</Relationships>`;
}

/**
 * The parts by name. A sheet is its rows, or `{ rows, after, targets }`: XML to follow the rows, and the URLs of
 * `rId1` and on. A string in a row is shared, and joins `strings`, which are the contents of `si` elements.
 */
export function partsOf(sheets, { strings: given = [], date1904 = false } = {}) {
  const strings = [...given];
  const cellOf = (value) => {
    if (typeof value === 'number') return styled(value, 0);
    if (typeof value !== 'string') return value;
    const item = `<t>${escaped(value)}</t>`;
    return shared(strings.includes(item) ? strings.indexOf(item) : strings.push(item) - 1);
  };
  const rowOf = (row, index) => {
    const cells = row.map(cellOf).map((cell, column) => {
      return cell
        ? `<c r="${String.fromCharCode(65 + column)}${index + 1}"${cell.attributes && ' '}${cell.attributes}>${cell.xml}</c>`
        : '';
    });
    return `<row r="${index + 1}">${cells.join('')}</row>`;
  };
  const names = Object.keys(sheets);
  const parts = {};
  for (const [index, sheet] of Object.values(sheets).entries()) {
    const { rows = sheet, after = '', targets } = sheet;
    parts[`xl/worksheets/sheet${index + 1}.xml`] =
      `<worksheet xmlns="${MAIN}" xmlns:r="${TYPES}"><sheetData>${rows.map(rowOf).join('')}</sheetData>${after}</worksheet>`;
    if (targets)
      parts[`xl/worksheets/_rels/sheet${index + 1}.xml.rels`] = relationships(targets.map((url) => ['hyperlink', url]));
  }
  const listed = names.map((name, index) => `<sheet name="${name}" sheetId="${index + 1}" r:id="rId${index + 1}"/>`);
  const formats =
    '<numFmt numFmtId="164" formatCode="0&quot; days&quot;"/><numFmt numFmtId="165" formatCode="[$-804]yyyy\\年m\\月d\\日;@"/>';
  const styles = [0, 22, 46, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('');
  const overrides = [
    ['workbook', 'sheet.main'],
    ['styles', 'styles'],
    ['sharedStrings', 'sharedStrings'],
    ...names.map((_, index) => [`worksheets/sheet${index + 1}`, 'worksheet']),
  ].map(
    ([name, type]) =>
      `<Override PartName="/xl/${name}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`,
  );
  return {
    '[Content_Types].xml': `<Types xmlns="${PACKAGE}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${overrides.join('')}</Types>`,
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${TYPES}"><workbookPr date1904="${Number(date1904)}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships([
      ...names.map((_, index) => ['worksheet', `worksheets/sheet${index + 1}.xml`]),
      ['sharedStrings', 'sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    ...parts,
    'xl/styles.xml': `<styleSheet xmlns="${MAIN}"><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst xmlns="${MAIN}" uniqueCount="${strings.length}">${strings.map((item) => `<si>${item}</si>`).join('')}</sst>`,
  };
}

export const zipOf = (parts) => buildZip(Object.entries(parts).map(([name, data]) => ({ name, data })));
export const unzipped = (zip) => Object.fromEntries(readZip(zip).map(({ name, data }) => [name, data.toString()]));

/** Gives a function from `C7`, and perhaps a sheet's name, to that cell. */
export async function cellsOf(zip) {
  const workbook = await new ExcelJS.Workbook().xlsx.load(zip);
  return (address, sheet = workbook.worksheets[0].name) => workbook.getWorksheet(sheet).getCell(address);
}

export const streamOf = (...chunks) => Readable.from(chunks);

const LINK = 'https://cdn.example.com/v/a.mp4';
/** A link in every place where one can stand. */
export const EVERY_KIND = partsOf(
  {
    Videos: {
      rows: [
        ['Spring catalog'],
        ['url', 'ttl', 'expires', 'play'],
        [LINK, 60, null, formula(`HYPERLINK("${LINK}","Play")`, 'Play')],
        [LINK, styled(0.5, STYLE.hours), null, formula('HYPERLINK(A4)', LINK)],
        [shared(0), null, styled(46451.5, STYLE.date)],
        [inline('<t>b.mp4?x=1&amp;y=2</t>'), '2h'],
        ['Watch', 90],
        ['Watch', 120],
      ],
      after: `<hyperlinks><hyperlink ref="A7:A8" r:id="rId1" display="${LINK}"/></hyperlinks>`,
      targets: [LINK],
    },
  },
  { strings: ['<r><t>https://cdn.example.com/v/</t></r><r><rPr><b/></rPr><t>课 1</t></r><r><t>.mp4</t></r>'] },
);
