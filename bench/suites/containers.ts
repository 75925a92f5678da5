import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { zipBytes } from '../../src/containers/zip/writer.js';
import { linkseal, peakMegabytes, processes, race } from '../measure.js';
import { memory, type Result, slowDown } from '../rows.js';
import { catalogFile, playlistText, workPath } from '../workloads.js';

const ZIP_ENTRIES = 200_000;

export async function* containers(): AsyncGenerator<Result> {
  const [plain, packed] = [catalogFile('seven'), workPath('catalog.csv.gz')];
  await pipeline(createReadStream(plain), createGzip(), createWriteStream(packed));
  const signGzip = linkseal('sign', packed, '-o', workPath('out.csv.gz'));
  const contenders = {
    csv: processes(workPath('out.csv'), linkseal('sign', plain, '-o', workPath('out.csv'))),
    'csv, gzip in and out': processes(workPath('out.csv.gz'), signGzip),
  };
  yield slowDown('csv, gzip in and out', await race(contenders, 3), 'csv');
  yield memory('csv, gzip in and out', await peakMegabytes(signGzip), 130);

  const zip = workPath('library.zip');
  await pipeline(zipBytes(playlistEntries()), createWriteStream(zip));
  yield memory(
    'a zip of 200,000 playlists',
    await peakMegabytes(linkseal('sign', zip, '-o', workPath('out.zip'))),
    300,
  );
}

function* playlistEntries() {
  const bytes = Buffer.from(playlistText(5));
  async function* read(): AsyncGenerator<Buffer> {
    yield bytes;
  }
  for (let index = 0; index < ZIP_ENTRIES; index++) {
    const name = `library/title-${Math.floor(index / 5)}/rendition-${index % 5}/index.m3u8`;
    yield { name, isDirectory: false, modified: new Date(), mode: undefined, read };
  }
}
