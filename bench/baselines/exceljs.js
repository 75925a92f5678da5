import ExcelJS from 'exceljs';
import { authKey } from './plain.js';

const [input, output, , now] = process.argv.slice(2);
const workbook = await new ExcelJS.Workbook().xlsx.readFile(input);
workbook.worksheets[0].eachRow((row, number) => {
  if (number === 1) return;
  const [cell, ttl] = [row.getCell(3), row.getCell(4).value];
  cell.value += `?${authKey(new URL(cell.value), Number(now) + ttl, process.env.LINKSEAL_KEY)}`;
});
await workbook.xlsx.writeFile(output);
