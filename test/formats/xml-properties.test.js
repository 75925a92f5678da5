import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DashScanner } from '../../src/formats/dash/scanner.js';
import { XspfScanner } from '../../src/formats/xspf.js';
import { readBytes, readText, refusalOf, toBytes } from '../support/xml-pieces.js';

const RUNS = { seed: 20_011, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };

const XSPF = `\ufeff<?xml version="1.0"?>\r\n<!DOCTYPE playlist [<!ENTITY e "]>"><!-- ' -->]>
<playlist xmlns="http://xspf.org/ns/0/" xml:base='中/'><image> a&amp;b </image>\r<trackList><track>
  <location><![CDATA[c&d]]></location><location>e<!-- f --><![CDATA[g]]></location><title a=">">&e;</title>
</track></trackList></playlist>\n`;

const DASH = `<MPD mediaPresentationDuration="PT6.5S"><Location>a.mpd</Location>\r\n<Period xlink:href='p'>
  <AdaptationSet>
    <SegmentTemplate media="$RepresentationID$/$Time%03d$" initialization="i" index="x$Number$" timescale="2">
      <SegmentTimeline><S t="1" d="2" r="1"/><S d="3" r="-1"/></SegmentTimeline>
    </SegmentTemplate>
    <Representation id="中"/><Representation id="b"><SegmentTemplate startNumber="3"/></Representation>
  </AdaptationSet>
  <AdaptationSet><SegmentList><Initialization range="0-9"/><SegmentURL media='m&#38;' index="n"/></SegmentList>
    <Representation><BaseURL><![CDATA[f.mp4]]></BaseURL></Representation></AdaptationSet>
</Period><BaseURL>v/</BaseURL></MPD>`;

const syntax = fc.constantFrom(...`<>/"'&;$=-09a \r\n\xff`, '', ']]>', '<![CDATA[', '<!--', '-->', '<a/>', '&#32;');
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), syntax), { maxLength: 3 });
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const hostileText = fc
  .array(fc.constantFrom(...`<>&"'] \t\r\n中`, ']]>', '&amp;', '-->'))
  .map((parts) => `a${parts.join('')}]]`);

function mutate(text, changes) {
  return changes.reduce((bytes, [position, length, insertion]) => {
    const at = position % bytes.length;
    return bytes.slice(0, at) + insertion + bytes.slice(at + length);
  }, toBytes(text));
}

describe.each([
  ['XSPF', XspfScanner, XSPF],
  ['DASH', DashScanner, DASH],
])('%s', (_, Scanner, document) => {
  test('gives the same pieces, or the same refusal, wherever the input is cut', () => {
    const outcome = (bytes, options) => {
      let pieces;
      return refusalOf(() => ({ pieces } = readBytes(Scanner, bytes, options))) ?? JSON.stringify(pieces);
    };
    const property = fc.property(edits, sizes, (changes, sizes) => {
      const bytes = mutate(document, changes);
      expect(outcome(bytes, { sizes })).toEqual(outcome(bytes));
    });
    fc.assert(property, RUNS);
  });

  test('gives back its bytes, and finds each rewritten link again with nothing else changed', () => {
    const property = fc.property(edits, hostileText, (changes, text) => {
      const bytes = mutate(document, changes);
      let first;
      if (bytes.includes('\xff') || refusalOf(() => (first = readBytes(Scanner, bytes)))) return;
      fc.pre(Buffer.from(Buffer.from(bytes, 'latin1').toString()).toString('latin1') === bytes);
      expect(readBytes(Scanner, bytes, { purpose: 'strip' }).bytes).toBe(bytes);

      // A link that stands plainly in CDATA has neither, and no token adds one.
      const newText = (_, { isInCdata }) => (isInCdata ? text.replace(/[>\r]/g, '') : text);
      const second = readText(Scanner, first.rewrite(newText), { purpose: 'verify' });
      expect(second.otherBytes).toBe(first.otherBytes);
      expect(second.texts).toEqual(first.links.map((link) => newText(link.text, link)));
    });
    fc.assert(property, RUNS);
  });
});
