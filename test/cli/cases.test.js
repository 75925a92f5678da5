import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import cases from '../data/cases.json' with { type: 'json' };
import { workspace } from '../support/cli.js';

test.for(cases)('$topic: $name', (example) => {
  const { command, file, files, key, args, input, output, exit, says = [], silent, encoding = 'utf-8' } = example;
  const place = workspace({ ...files, [file]: iconv.encode(input, encoding) });
  const { status, bytes, stdout, stderr } = place.run([command, file, ...args], { env: { LINKSEAL_KEY: key } });

  expect(status, stderr).toBe(exit);
  if (output !== undefined) expect(bytes.toString('latin1')).toBe(iconv.encode(output, encoding).toString('latin1'));
  for (const text of says) expect(stdout + stderr).toContain(text);
  if (silent) expect(stderr).toBe('');
  expect(stdout + stderr).not.toContain(key);
});
