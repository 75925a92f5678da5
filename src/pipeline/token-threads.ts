// A public-key signature takes a thousand times as long as the rest of a link's way, so other threads share them.
// The stages cannot await. Each thread claims tasks from a shared counter, and this one then waits for the answers.

import type { MessagePort } from 'node:worker_threads';
import { type Problem, problemFrom } from '../errors.js';
import type { ComputedForm, Grant, Request, Token, Verdict } from '../schemes/computed-form.js';
import { type Scheme, type SchemeSettings, schemeFor } from '../schemes/registry.js';
import { startThread } from '../threads.js';

/** A task is plain data, and is done once it has its result. */
export interface Signing {
  readonly request: Request;
  readonly grant: Grant;
  token?: Token;
  problem?: Problem;
}

interface Judging {
  readonly request: Request;
  readonly now: number;
  verdict?: Verdict;
}

type Task = Signing | Judging;
type Result = Pick<Signing, 'token' | 'problem'> | Pick<Judging, 'verdict'>;

interface Order {
  readonly id: number;
  readonly settings: SchemeSettings;
  readonly tasks: readonly Task[];
  /** How many tasks have been claimed, and how many of them the other threads have answered. */
  readonly counters: Int32Array;
}

interface Answer {
  readonly id: number;
  readonly results: [index: number, Result][];
}

const [CLAIMED, ANSWERED] = [0, 1];
/** A thread takes about as long to start as this many signatures. */
const TASKS_PER_THREAD = 64;
/** After this long a thread is taken to have died, and its tasks are done here. */
const PATIENCE_MILLISECONDS = 10_000;

const ports: MessagePort[] = [];
let slowTasks = 0;
let lastOrder = 0;

/** Gives each task its result. */
export function runTasks(tasks: readonly Task[], form: ComputedForm, { settings }: Scheme, threads: number): void {
  const results = form.isSlow && threads > 1 && tasks.length > 1 ? shareOut(tasks, form, settings, threads) : [];
  for (const [index, task] of tasks.entries()) Object.assign(task, results[index] ?? resultOf(task, form));
}

function resultOf(task: Task, form: ComputedForm): Result {
  if ('now' in task) return { verdict: form.judge(task.request, task.now) };
  try {
    return { token: form.sign(task.request, task.grant) };
  } catch (error) {
    return { problem: problemFrom(error) };
  }
}

function claimAll({ tasks, counters }: Order, form: ComputedForm): Answer['results'] {
  const results: Answer['results'] = [];
  const claim = (): number => Atomics.add(counters, CLAIMED, 1);
  for (let index = claim(); index < tasks.length; index = claim()) results.push([index, resultOf(tasks[index]!, form)]);
  return results;
}

function shareOut(tasks: readonly Task[], form: ComputedForm, settings: SchemeSettings, threads: number): Result[] {
  const { MessageChannel, receiveMessageOnPort } = process.getBuiltinModule('node:worker_threads');
  slowTasks += tasks.length;
  while (ports.length < Math.min(threads - 1, Math.floor(slowTasks / TASKS_PER_THREAD))) {
    const { port1, port2 } = new MessageChannel();
    // A thread that fails claims nothing, and one that is idle must not keep the process alive.
    startThread({ task: 'tokens', port: port2 })
      .on('error', () => {})
      .unref();
    ports.push(port1);
  }
  const plain = tasks.map((task) => ('now' in task ? { request: task.request, now: task.now } : task));
  const order = { id: ++lastOrder, settings, tasks: plain, counters: new Int32Array(new SharedArrayBuffer(8)) };
  for (const port of ports.slice(0, threads - 1)) port.postMessage(order);

  const results: Result[] = [];
  const own = claimAll(order, form);
  for (const [index, result] of own) results[index] = result;
  waitForAnswers(order.counters, tasks.length - own.length);
  for (const port of ports) {
    for (let reply = receiveMessageOnPort(port); reply; reply = receiveMessageOnPort(port)) {
      const answer: Answer = reply.message;
      if (answer.id === order.id) for (const [index, result] of answer.results) results[index] = result;
    }
  }
  return results;
}

function waitForAnswers(counters: Int32Array, count: number): void {
  for (let answered = 0; answered < count; answered = Atomics.load(counters, ANSWERED)) {
    if (Atomics.wait(counters, ANSWERED, answered, PATIENCE_MILLISECONDS) === 'timed-out') return;
  }
}

/** The other threads' side. */
export function serveTasks(port: MessagePort): void {
  let known: { readonly text: string; readonly form: ComputedForm } | undefined;
  port.on('message', (order: Order) => {
    // Each order brings a new copy of the settings, and keys are slow to parse.
    const text = JSON.stringify(order.settings);
    if (known?.text !== text) known = { text, form: schemeFor(order.settings).form as ComputedForm };
    const results = claimAll(order, known.form);
    port.postMessage({ id: order.id, results } satisfies Answer);
    Atomics.add(order.counters, ANSWERED, results.length);
    Atomics.notify(order.counters, ANSWERED);
  });
}
