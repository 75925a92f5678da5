import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { FIXED } from '../support/oracle.js';
import { library, under } from '../support/workloads.js';
import { buildZip } from '../support/zip.js';

const CUT = '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:4,\na.ts\n';
const INPUTS = { 'in/i.m3u8': CUT, 'in.zip': buildZip([{ name: 'i.m3u8', data: CUT }]) };
const OLD = { 'i.m3u8': 'old', 'old.zip': 'old' };
const sign = (place, line) => place.run(['sign', ...line.split(' '), ...FIXED, '--json']);

test.for(['in/i.m3u8 -o to/i.m3u8', 'in -o to', 'in.zip -o to', 'in -o to/old.zip', 'in.zip -o to/old.zip'])(
  'a playlist that is cut short replaces no output: %s',
  (line) => {
    const place = workspace({ ...INPUTS, ...under('to', OLD) });
    const run = sign(place, `${line} --keep-going`);

    expect(run.status).toBe(1);
    expect(run.json()).toMatchObject({
      files: 0,
      problems: [{ code: 'incomplete', message: expect.stringMatching(/ENDLIST.*remove that output/) }],
    });
    expect(place.tree('to')).toEqual(OLD);
  },
);

test('nor does it on a worker thread', () => {
  const place = workspace({ ...under('in', library().input), ...INPUTS, ...under('to', OLD) });

  expect(sign(place, 'in -o to --jobs 2').json()).toMatchObject({ files: 250, problems: [{ code: 'incomplete' }] });
  expect(place.read('to/i.m3u8')).toBe('old');
});

test.for(['in --in-place', 'in.zip --in-place', 'in -o new', 'in -o new.zip', 'in/i.m3u8', 'in/i.m3u8 -o /dev/null'])(
  'it only draws a warning where no output is replaced: %s',
  (line) => {
    const run = sign(workspace(INPUTS), line);

    expect(run.status).toBe(0);
    expect(run.json()).toMatchObject({ signed: 1, warningDetails: [{ code: 'cut-short' }] });
  },
);
