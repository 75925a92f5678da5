// LibreOffice writes a workbook, linkseal signs it, and LibreOffice opens the result.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { authKey, FIXED, NOW, signedUrl } from '../support/oracle.js';
import { EVERY_KIND, zipOf } from '../support/workbook.js';
import { findLibreOffice } from './support/programs.js';

test('LibreOffice opens signed workbooks, its own among them, and finds each link', { timeout: 120_000 }, () => {
  const place = workspace({ 'in/plain.xlsx': zipOf(EVERY_KIND) });
  const convert = (format, folder, ...files) => {
    const profile = `-env:UserInstallation=${pathToFileURL(place.path('profile'))}`;
    const args = [profile, '--headless', '--convert-to', format, '--outdir', folder, ...files];
    execFileSync(findLibreOffice(), args, { cwd: place.root, stdio: 'ignore' });
  };
  convert('xlsx', 'saved', 'in/plain.xlsx');
  place.write('in/own.xlsx', readFileSync(place.path('saved/plain.xlsx')));

  const run = place.run(['sign', 'in', '--include', '*.xlsx', '-o', 'out', '--timezone', 'UTC', '--strict', ...FIXED]);
  expect(run.status, run.stderr).toBe(0);
  convert('fods', 'opened', 'out/plain.xlsx', 'out/own.xlsx');

  const link = (ttl) => signedUrl('/v/a.mp4', ttl);
  const dateTtl = Date.parse('2027-03-05T12:00Z') / 1000 - NOW;
  for (const name of ['plain', 'own']) {
    const rows = place.read(`opened/${name}.fods`).split('<table:table-row').slice(3);
    expect(rows[0]).toContain(`<text:p>${link(60)}</text:p>`);
    expect(rows[0]).toContain(`HYPERLINK(&quot;${link(60)}&quot;`);
    expect(rows[1]).toContain(`office:string-value="${link(43_200)}"`);
    expect(rows[2]).toContain(authKey('/v/%E8%AF%BE%201.mp4', dateTtl));
    expect(rows[3]).toContain(`b.mp4?x=1&amp;y=2&amp;${authKey('/v/b.mp4', 7200)}`);
    expect(rows[4]).toContain(`xlink:href="${link(90)}"`);
    expect(rows[5]).toContain(`xlink:href="${link(120)}"`);
  }
});
