import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { parse } from 'csv-parse';
import { stringify } from 'csv-stringify';
import { authKey } from './plain.js';

const [input, output, , now] = process.argv.slice(2);
const key = process.env.LINKSEAL_KEY;

async function* sign(rows) {
  for await (const row of rows)
    yield { ...row, url: `${row.url}?${authKey(new URL(row.url), Number(now) + Number(row.ttl), key)}` };
}
await pipeline(
  createReadStream(input),
  parse({ columns: true }),
  sign,
  stringify({ header: true }),
  createWriteStream(output),
);
