// The vectors whose keys are private keys or access keys, which this repository does not hold.

import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { testVector } from '../support/cdn-vectors.js';

const FILE = new URL('../../../shared/cdn-vectors.json', import.meta.url);
const SCHEMES = ['google-media-cdn', 's3', 'oss'];
const all = existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : [];
const vectors = all.filter(({ scheme }) => SCHEMES.includes(scheme));

test.skipIf(all.length === 0)('the corpus has vectors for each of them', () => {
  expect(new Set(vectors.map(({ scheme }) => scheme))).toEqual(new Set(SCHEMES));
});

describe.for(vectors)('$scheme %# $url', testVector);
