// npm run fuzz -- --runs N --seed S [--only TARGET]. To replay one input: --seed S --from RUN --runs 1.
import { inspect, parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const HANG_MILLISECONDS = 20_000;
const MOST_SHOWN = 30;

/** The inputs run on a thread, so that this one can tell when an input hangs. */
function supervise() {
  const number = (fallback) => ({ type: 'string', default: fallback });
  const {
    values: { only, ...values },
  } = parseArgs({
    options: { runs: number('100000'), seed: number('1'), from: number('0'), only: { type: 'string' } },
  });
  const plan = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Number(value)]));
  if (!Object.values(plan).every(Number.isInteger)) throw new Error('--runs, --seed and --from take whole numbers');

  const current = new Int32Array(new SharedArrayBuffer(4));
  let seen = -1;
  setInterval(() => {
    if (Atomics.load(current, 0) === seen) throw new Error(`Input ${seen} of seed ${plan.seed} hangs`);
    seen = Atomics.load(current, 0);
  }, HANG_MILLISECONDS).unref();
  new Worker(new URL(import.meta.url), { workerData: { plan: { ...plan, only }, current } }).on('message', report);
}

function report({ counts, finds }) {
  const size = ({ input }) => input.text.length;
  const byKind = new Map();
  // The shortest input of each kind of fault is the one kept.
  for (const find of finds.sort((a, b) => size(b) - size(a))) {
    const kind = `${find.target} ${find.fault.replace(/["\d].*/s, '').slice(0, 24)}`;
    byKind.set(kind, { ...find, alike: (byKind.get(kind)?.alike ?? -1) + 1 });
  }
  for (const find of [...byKind.values()].slice(0, MOST_SHOWN))
    console.log(inspect(find, { depth: 4, breakLength: Infinity }));
  console.table(counts);
  console.log(`${finds.length} faults`);
  process.exitCode = Number(finds.length > 0);
}

async function work({ plan, current }) {
  const [{ createSigner }, { fuzz }] = await Promise.all([import('../../dist/index.js'), import('./fuzz.js')]);
  parentPort.postMessage(await fuzz(createSigner, { ...plan, onRun: (run) => Atomics.store(current, 0, run) }));
}

if (isMainThread) supervise();
else await work(workerData);
