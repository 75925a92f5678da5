// The kinds of result. Each has `value` in `unit`, and may have a target to meet.

export function speedUp(name, times, against, { atLeast, links } = {}) {
  const figure = links ? `${duration(times[name])}, ${rate(links, times[name])} links/s` : duration(times[name]);
  return {
    name,
    figure,
    against: `${against}: ${duration(times[against])}`,
    value: times[against] / times[name],
    unit: '×',
    atLeast,
  };
}

export function slowDown(name, times, against, atMost) {
  const value = times[name] / times[against];
  return {
    name,
    figure: duration(times[name]),
    against: `${against}: ${duration(times[against])}`,
    value,
    unit: '× as long',
    atMost,
  };
}

export function memory(name, megabytes, atMost) {
  return { name, figure: 'peak memory', against: '', value: megabytes, unit: ' MB', atMost };
}

export function rate(count, milliseconds) {
  return `${(count / milliseconds / 1000).toFixed(2)} M`;
}

function duration(milliseconds) {
  if (milliseconds < 10) return `${(milliseconds * 1000).toFixed(0)} µs`;
  return milliseconds < 1000 ? `${milliseconds.toFixed(0)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

export function meetsTarget({ value, atLeast = 0, atMost = Number.POSITIVE_INFINITY }) {
  return value >= atLeast && value <= atMost;
}

export function formatValue({ value, unit }) {
  return value.toFixed(value < 3 ? 2 : value < 50 ? 1 : 0) + unit;
}

export function tableLine(row) {
  const { name, figure, against, atLeast, atMost } = row;
  const target = atLeast ? `≥ ${atLeast}` : atMost ? `≤ ${atMost}` : '';
  return `| ${name} | ${figure} | ${against} | ${formatValue(row)} | ${target}${meetsTarget(row) ? '' : ' MISSED'} |`;
}

export const TABLE_HEAD = '| Workload | Measured | Against | Result | Target |\n|---|---|---|---|---|';
