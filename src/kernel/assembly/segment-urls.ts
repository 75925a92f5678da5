// Writes the elements of a DASH SegmentList from a template, and adds their links to the table as it goes.

import { ZERO } from '../ascii';
import { Field, SEGMENT_RUN } from '../layout';
import { SEGMENT_VALUE_COUNT, SegmentRun } from '../xml-layout';
import { nextPart, partAt, putText } from './template';
import { addLink } from './xml-items';

@unmanaged
class Stretch {
  number: f64;
  time: f64;
  duration: f64;
  count: f64;
}

/** Moves the SegmentRun past as many segments as make a table of `last` rows, and returns the table's new length. */
export function writeSegments(baseId: i32, first: i32, last: i32): i32 {
  const run = changetype<SegmentRun>(SEGMENT_RUN);
  let count = first;
  while (run.values < run.valuesEnd && count < last) {
    const start = run.at;
    run.at = putElement(start, run.template, run.values);
    addLink(count++, start + run.bytesBeforeLink, run.at - run.bytesAfterLink, run.kind, baseId, run.line);
    const stretch = changetype<Stretch>(run.values);
    stretch.number++;
    stretch.time += stretch.duration;
    if (--stretch.count === 0) run.values += offsetof<Stretch>();
  }
  return count;
}

function putElement(target: usize, template: usize, values: usize): usize {
  let part = template;
  for (; partAt(part).field !== Field.endOfTemplate; part = nextPart(part)) {
    const field = ~partAt(part).field;
    const value = load<f64>(values + 8 * (field % SEGMENT_VALUE_COUNT));
    target = putNumber(putText(target, part), u64(value), field / SEGMENT_VALUE_COUNT);
  }
  return putText(target, part);
}

function putNumber(target: usize, value: u64, width: i32): usize {
  let length = 1;
  for (let limit: u64 = 10; value >= limit; limit *= 10) length++;
  const end = target + max(length, width);
  for (let at = end; at > target; value /= 10) store<u8>(--at, ZERO + i32(value % 10));
  return end;
}
