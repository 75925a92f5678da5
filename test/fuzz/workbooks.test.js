// Mutates a workbook's XML, below the zip, whose CRCs would stop any change. WORKBOOK_RUNS makes the run longer.
import { expect, test } from 'vitest';
import { Context } from '../../src/api/context.js';
import { WorkbookRewriter } from '../../src/containers/workbook/rewriter.js';
import { LinksealError } from '../../src/errors.js';
import { locateDocument } from '../../src/links/base.js';
import { createJob } from '../../src/pipeline/job.js';
import { cutAt } from '../support/library.js';
import { EVERY_KIND } from '../support/workbook.js';
import { mutate } from './mutate.js';
import { randomFor } from './random.js';
import { SCHEMES, USUAL } from './seeds.js';

const RUNS = Number(process.env.WORKBOOK_RUNS ?? 1000);
const NAMES = Object.keys(EVERY_KIND).filter((name) => name.startsWith('xl/'));
const DONORS = [...Object.values(EVERY_KIND), '_x000D_ _x005F_ <t/> <r><t>x</t></r> t="shared" si="0" HYPERLINK("'];
/** The text of an element or an attribute, where a change leaves the XML well-formed. */
const VALUE = /(?<=<[tvf]>|(?:Target|display|ref|formatCode)=")[^<]*?(?=<\/|"[ /])/g;
const SETTINGS = SCHEMES.map((scheme) =>
  new Context({ ...USUAL, ...scheme, timezone: 'UTC', keepGoing: true }).settingsFor('sign', {}),
);

async function rewrite(command, settings, parts, cuts = []) {
  const document = { file: 'c.xlsx', location: locateDocument(settings.base, '', true), imports: new Map() };
  const rewriter = new WorkbookRewriter(createJob(command, settings), document);
  const given = Object.entries(parts).map(([name, xml]) => {
    const bytes = Buffer.from(xml);
    return { name, size: bytes.length, read: () => cutAt(bytes, cuts) };
  });
  try {
    const written = {};
    for (const part of (await rewriter.rewrite(given, 1000)) ?? []) {
      const chunks = [];
      for await (const chunk of part.read()) chunks.push(chunk);
      written[part.name] = Buffer.concat(chunks).toString();
    }
    const { failed, verified } = rewriter.stats.tally;
    return { written, failed, verified };
  } catch (error) {
    if (!(error instanceof LinksealError) || error.code === 'self-check') throw error;
    return { refusal: error.code };
  }
}

function mutant(random) {
  const name = random.pick(random.oneIn(4) ? NAMES : NAMES.filter((it) => /sheet1|Strings/.test(it)));
  const xml = EVERY_KIND[name];
  if (random.oneIn(3)) return { ...EVERY_KIND, [name]: mutate(xml, random, DONORS) };
  const change = (value) => mutate(value, random).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return { ...EVERY_KIND, [name]: xml.replace(VALUE, (value) => (random.oneIn(6) ? change(value) : value)) };
}

async function check(parts, random) {
  const settings = random.pick(SETTINGS);
  const signed = await rewrite('sign', settings, parts);
  if (signed.refusal) return false;
  const turn = random.below(4);
  if (turn === 0) {
    const cuts = Array.from({ length: 12 }, () => random.below(5000));
    expect(await rewrite('sign', settings, parts, cuts), 'cut into chunks').toEqual(signed);
  } else if (turn === 1 && signed.failed === 0) {
    expect(await rewrite('verify', settings, signed.written), 'verified').toMatchObject({ failed: 0 });
  } else if (turn === 2) await rewrite('strip', settings, signed.written);
  return true;
}

test('a mutated workbook verifies once signed, however its parts are cut, or ends in one of our own errors', {
  timeout: 60_000 + RUNS * 100,
}, async () => {
  const finds = [];
  let signed = 0;
  for (let run = 0; run < RUNS && finds.length < 5; run++) {
    const random = randomFor(20_270_115, run);
    const parts = mutant(random);
    try {
      signed += Number(await check(parts, random));
    } catch (error) {
      finds.push({
        run,
        error: String(error),
        changed: NAMES.map((name) => parts[name]).filter((xml, at) => xml !== EVERY_KIND[NAMES[at]]),
      });
    }
  }
  expect(finds).toEqual([]);
  expect(signed).toBeGreaterThan(RUNS / 4);
});
