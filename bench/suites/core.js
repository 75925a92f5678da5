import { createHash, hash } from 'node:crypto';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createMD5 } from 'hash-wasm';
import { build } from 'rolldown';
import { race, requireEqual } from '../measure.js';
import { rate } from '../rows.js';
import { workPath } from '../workloads.js';

const COUNT = 4096;
const SIZES = [
  { label: '77 bytes', lengthOf: () => 77, atLeast: 6, showsRivals: true },
  { label: '40 bytes', lengthOf: () => 40 },
  { label: '200 bytes', lengthOf: () => 200 },
  { label: '40–200 bytes', lengthOf: (index) => 40 + ((index * 7919) % 161), atLeast: 4 },
];

async function loadKernel() {
  const file = workPath('kernel.js');
  await build({
    input: fileURLToPath(new URL('../kernel-entry.js', import.meta.url)),
    platform: 'node',
    output: { file },
  });
  return import(pathToFileURL(file));
}

/** As in a run, each message is copied into place and queued, and its hex digest lands in the output. */
function kernelContender({ batchQueue, messages, input, output, textAt }, texts) {
  input.clear();
  const bounds = Int32Array.from([input.end, ...texts.map((text) => input.putText(text) ?? input.end)]);
  return {
    run() {
      for (let index = 0; index < COUNT; index++) {
        const start = messages.end;
        messages.put(bounds[index], bounds[index + 1]);
        batchQueue.add(start, output.start + index * 32);
      }
      batchQueue.flush();
    },
    digests: () => textAt(output.start, output.start + COUNT * 32),
  };
}

function rival(texts, digestOf) {
  const digests = [];
  return {
    run() {
      for (let index = 0; index < COUNT; index++) digests[index] = digestOf(texts[index]);
    },
    digests: () => digests.join(''),
  };
}

export async function* core() {
  const kernel = await loadKernel();
  const hashWasm = await createMD5();
  for (const { label, lengthOf, atLeast, showsRivals } of SIZES) {
    // Through a buffer, so that the rivals get flat strings.
    const texts = Array.from({ length: COUNT }, (_, index) =>
      Buffer.alloc(lengthOf(index), `/seg-${index}.ts`).toString(),
    );
    const contenders = {
      core: kernelContender(kernel, texts),
      'crypto.hash': rival(texts, (text) => hash('md5', text)),
      ...(showsRivals && {
        createHash: rival(texts, (text) => createHash('md5').update(text).digest('hex')),
        'hash-wasm': rival(texts, (text) => hashWasm.init().update(text).digest('hex')),
      }),
    };
    const times = await race(contenders, { rounds: 5, milliseconds: 150 });
    requireEqual(
      'MD5',
      Object.values(contenders).map(({ digests }) => digests()),
    );

    const figureOf = (name) =>
      `${rate(COUNT, times[name])} hashes/s, ${(texts.join('').length / times[name] / 1000).toFixed(0)} MB/s`;
    for (const name of Object.keys(contenders).filter((contender) => contender !== 'crypto.hash')) {
      const value = times['crypto.hash'] / times[name];
      const against = `crypto.hash: ${figureOf('crypto.hash')}`;
      yield {
        name: `${name}, ${label}`,
        figure: figureOf(name),
        against,
        value,
        unit: '×',
        atLeast: name === 'core' ? atLeast : undefined,
      };
    }
  }
}
