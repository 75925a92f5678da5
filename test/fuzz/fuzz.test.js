import { expect, test } from 'vitest';
import { createSigner } from '../../src/index.js';
import { fuzz } from './fuzz.js';

test('mutated inputs end in output that verifies, or in one of our own errors', { timeout: 180_000 }, async () => {
  const { finds } = await fuzz(createSigner, { seed: 20_270_115, runs: 8000 });
  expect(finds.slice(0, 3)).toEqual([]);
});
