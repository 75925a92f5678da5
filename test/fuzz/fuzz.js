import { randomFor } from './random.js';
import { createTargets } from './targets.js';

/** Tries the inputs numbered [from, from + runs). The same seed and number always give the same input. */
export async function fuzz(createSigner, { seed, runs, from = 0, only, onRun }) {
  const targets = Object.entries(createTargets(createSigner)).filter(([name]) => !only || name === only);
  const turns = targets.flatMap((target) => Array(target[1].share).fill(target));
  const counts = Object.fromEntries(targets.map(([name]) => [name, 0]));
  const finds = [];
  for (let run = from; run < from + runs; run++) {
    const [target, { make, check }] = turns[run % turns.length];
    onRun?.(run);
    const input = make(randomFor(seed, run));
    counts[target]++;
    try {
      await check(input);
    } catch (error) {
      finds.push({ run, target, fault: String(error?.code === 'ERR_ASSERTION' ? error.message : error?.stack), input });
    }
  }
  return { counts, finds };
}
