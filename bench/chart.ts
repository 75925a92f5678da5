import { formatValue, type Result } from './rows.js';

const [WIDTH, LABELS, ROW, TOP] = [760, 210, 30, 52];

/** A bar for each speed-up that has a target, with the target as a tick. */
export function drawChart(rows: readonly Result[]): string {
  const bars = rows.filter(({ atLeast = 0 }) => atLeast > 1);
  const scale = (WIDTH - LABELS - 190) / Math.max(...bars.map(({ value }) => value));
  const x = (value = 0): string => (LABELS + value * scale).toFixed(1);
  const shapes = bars.map((row, index) => {
    const y = TOP + index * ROW;
    return `  <text x="${LABELS - 10}" y="${y + 14}" text-anchor="end">${row.name}</text>
  <rect x="${LABELS}" y="${y}" width="${(row.value * scale).toFixed(1)}" height="20" rx="2" fill="#2f6fb3"/>
  <path d="M${x(row.atLeast)} ${y - 3}v26" stroke="#e8a317" stroke-width="2"/>
  <text x="${x(Math.max(row.value, row.atLeast ?? 0))}" dx="8" y="${y + 14}"><tspan font-weight="bold">${formatValue(row)}</tspan> ${row.against.split(':')[0]}</text>`;
  });
  const height = TOP + bars.length * ROW + 8;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#1f2328">
  <title>Speed against each baseline</title>
  <rect width="${WIDTH}" height="${height}" fill="#fff"/>
  <text x="16" y="28" font-size="15" font-weight="bold">Times as fast as the baseline (ticks mark the targets)</text>
${shapes.join('\n')}
</svg>
`;
}
