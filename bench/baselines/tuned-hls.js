// A script by someone who has profiled: streamed Latin-1, no URL parser, one-shot hashing.
import { hash } from 'node:crypto';
import { createReadStream, openSync, writeSync } from 'node:fs';

const [input, output, base, now] = process.argv.slice(2);
const folder = new URL(base).pathname;
const stamp = `${Number(now) + 3600}-0-0-`;
const suffix = `-${stamp}${process.env.LINKSEAL_KEY}`;
const target = openSync(output, 'w');

let rest = '';
for await (const chunk of createReadStream(input, 'latin1')) {
  const lines = (rest + chunk).split('\n');
  rest = lines.pop();
  let signed = '';
  for (const line of lines)
    signed += line[0] === '#' ? `${line}\n` : `${line}?auth_key=${stamp}${hash('md5', folder + line + suffix)}\n`;
  writeSync(target, signed, null, 'latin1');
}
