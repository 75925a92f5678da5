// What a user would write for Akamai: `new URL` and `createHmac`. It does not verify its output.
import { createHmac } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';

const [input, output, base, now] = process.argv.slice(2);
const key = Buffer.from(process.env.LINKSEAL_KEY, 'hex');
const fields = `exp=${Number(now) + 3600}`;

function signLine(line) {
  if (line === '' || line.startsWith('#')) return line;
  const hmac = createHmac('sha256', key)
    .update(`${fields}~url=${new URL(line, base).pathname}`)
    .digest('hex');
  return `${line}?__token__=${fields}~hmac=${hmac}`;
}

writeFileSync(output, readFileSync(input, 'utf8').split('\n').map(signLine).join('\n'));
