// Loaded into the command with --require, to see its threads start and to time a real signal exactly.
const fs = require('node:fs');

process.on('worker', () => process.stderr.write('[a thread started]\n'));

if (process.env.SIGNAL_AT) {
  const [signal, name, ordinal] = process.env.SIGNAL_AT.split(' ');
  const original = fs[name];
  let calls = 0;
  fs[name] = (...parameters) => {
    if (++calls === Number(ordinal)) {
      const send = () => process.kill(process.pid, signal);
      if (process.env.SIGNAL_TWICE) process.once(signal, send);
      send();
    }
    // A slow disk from here on, so that the run cannot end before the signal is delivered.
    if (calls >= Number(ordinal)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    return original(...parameters);
  };
}
