import { errorFrom, type Problem, problemFrom } from '../../errors.js';
import { type HeadRow, type Layout, readLayout } from '../../formats/csv/layout.js';
import type { CatalogSettings } from '../../formats/scanner.js';

export interface SheetLayout extends Layout {
  /** The options that name a column which this sheet lacks. `--column` only if it lacks them all. */
  readonly lacks: readonly string[];
}

const NONE_NAMED = { columns: [], ttlColumn: undefined, expiresColumn: undefined };

/** Applies the column options to each sheet. A workbook has notes and lists too, so one sheet with a column is enough. */
export class NamedColumns {
  private readonly found = new Set<string>();
  private readonly missing = new Map<string, Problem>();

  constructor(private readonly settings: CatalogSettings) {}

  layoutOf(sheet: string, rows: readonly HeadRow[]): SheetLayout {
    const { settings } = this;
    const has = (named: Partial<CatalogSettings>): boolean => {
      const key = JSON.stringify(named);
      const problem = problemOf(rows, { ...settings, ...NONE_NAMED, ...named });
      if (problem?.code !== 'no-links') this.found.add(key);
      else if (!this.missing.has(key)) this.missing.set(key, { ...problem, sheet });
      return problem?.code !== 'no-links';
    };
    const columns = settings.columns.filter((name) => has({ columns: [name] }));
    const [ttlColumn, expiresColumn] = (['ttlColumn', 'expiresColumn'] as const).map((option) =>
      settings[option] !== undefined && has({ [option]: settings[option] }) ? settings[option] : undefined,
    );
    const lacks = [
      columns.length === 0 && settings.columns.length > 0 && '--column',
      ttlColumn !== settings.ttlColumn && '--ttl-column',
      expiresColumn !== settings.expiresColumn && '--expires-column',
    ].filter((option) => option !== false);
    try {
      const layout = readLayout(rows, { ...settings, columns, ttlColumn, expiresColumn });
      return lacks.includes('--column')
        ? { ...layout, isLinkColumn: [], findsUrls: false, lacks }
        : { ...layout, lacks };
    } catch (error) {
      throw errorFrom({ ...problemFrom(error), sheet });
    }
  }

  /** Call after the last sheet. */
  requireAllFound(): void {
    for (const [key, problem] of this.missing) if (!this.found.has(key)) throw errorFrom(problem);
  }
}

function problemOf(rows: readonly HeadRow[], settings: CatalogSettings): Problem | undefined {
  try {
    readLayout(rows, settings);
    return undefined;
  } catch (error) {
    return problemFrom(error);
  }
}
