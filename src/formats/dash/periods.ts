import { findAttribute } from '../xml/tags.js';
import { durationOf } from './numbers.js';
import type { Scope } from './scope.js';

/** How long each Period of a static manifest lasts, where that can be known (ISO/IEC 23009-1, 5.3.2.1). */
export function periodDurations(scopes: readonly Scope[]): Map<Scope, bigint> {
  const periods = scopes.filter(({ level }) => level === 'Period');
  const durations = new Map<Scope, bigint>();
  let previousEnd: bigint | undefined = 0n;

  for (const [index, period] of periods.entries()) {
    const start: bigint | undefined = timeOf(period, 'start') ?? previousEnd;
    const next = periods[index + 1];
    const end = next ? timeOf(next, 'start') : timeOf(period.parent!, 'mediaPresentationDuration');
    const duration: bigint | undefined =
      timeOf(period, 'duration') ?? (start === undefined || end === undefined ? undefined : end - start);
    if (duration !== undefined) durations.set(period, duration);
    previousEnd = start === undefined || duration === undefined ? undefined : start + duration;
  }
  return durations;
}

function timeOf({ tag, line }: Scope, attributeName: string): bigint | undefined {
  return durationOf(findAttribute(tag, attributeName), line);
}
