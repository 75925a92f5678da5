import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readDash, segmentsByMpdParser } from '../support/dash-manifests.js';
import { fromBytes, refusalOf } from '../support/xml-pieces.js';

const CORPUS = new URL('../../../shared/corpus/', import.meta.url);
const TRUNCATED = 'dash-go-dash/invalid.mpd';

const names = existsSync(CORPUS)
  ? readdirSync(CORPUS, { recursive: true }).filter((name) => name.endsWith('.mpd'))
  : [];

/** What mpd-parser makes of a manifest. It rejects one that has no Period. */
const segmentsOf = (text) => (text.includes('<Period') ? segmentsByMpdParser(text) : []);

describe('real manifests', () => {
  if (names.length === 0) test.skip('are not tried, because the corpus folder is absent', () => {});

  test.each(names)('%s', (name) => {
    const before = readFileSync(new URL(name, CORPUS), 'utf8');
    const hasTemplate = before.includes('<SegmentTemplate');
    if (name !== TRUNCATED) expect(readDash(before, { purpose: 'verify' }).unread).toEqual([]);
    const refusal = refusalOf(() => readDash(before));
    if (name === TRUNCATED) return expect(refusal.message).toContain('never closed');
    if (hasTemplate && before.includes('type="dynamic"')) return expect(refusal.message).toContain('dynamic MPD');
    expect(refusal).toBeUndefined();

    const signing = readDash(before);
    expect(signing.unread).toEqual([]);
    const after = fromBytes(signing.bytes);
    if (hasTemplate) expect(segmentsOf(after)).toEqual(segmentsOf(before));
    else expect(after).toBe(before);

    const signed = signing.rewrite((link) => `${link}?a&token`);
    expect(readDash(signed, { purpose: 'verify' })).toMatchObject({ problems: [], otherBytes: signing.otherBytes });
    const urls = segmentsOf(signed).flatMap((segments) => segments.map(({ url }) => url));
    expect(urls.filter((url) => !url.endsWith('?a&token'))).toEqual([]);
  });
});
