// Most links of a catalog come in series, with no other event between them. Only the first of a series becomes a
// Candidate. The others stay the parser's events, from which the kernel makes rows.

import {
  JsonEvent,
  JsonEventType,
  JsonSeriesRun,
  MOST_IN_SERIES,
  NameRole,
  NO_ESCAPES,
} from '../../kernel/json-layout.js';
import { input, kernel, Region } from '../../kernel/memory.js';
import { cursorOver, structAt, wordsIn } from '../../kernel/struct.js';
import type { Escaping } from '../../links/escaping.js';
import { Kind } from '../../links/kind.js';
import { paddingBytes } from '../../text/padding.js';
import type { LinkSink, RunReader, ScanContext } from '../scanner.js';
import { ESCAPINGS } from './escapes.js';
import { type Candidate, closedLifetimeOf, type Series } from './lifetimes.js';
import { JSON_EVENT_SIZE } from './parser.js';

const runAddress = new Region(4 * wordsIn(JsonSeriesRun)).start;
const run = structAt(runAddress, JsonSeriesRun);
const events = new Region(MOST_IN_SERIES * JSON_EVENT_SIZE);
const eventAt = cursorOver(events.start, JsonEvent);

/** Steps through the links that follow a series' first. */
export class SeriesReader implements RunReader {
  escaping: Escaping | undefined;

  constructor(private readonly context: ScanContext) {}

  /** `shift` turns a place in the document into an address. */
  open(first: Candidate, series: Series, shift: number): void {
    events.clear();
    events.putBytes(series.events);
    run.next = events.start + JSON_EVENT_SIZE;
    run.end = events.end;
    run.shift = series.shift + shift;
    run.inheritsLifetime = Number(first.lifetime !== undefined);
    run.findsUrls = Number(this.context.catalog.columns.length === 0);
    run.isLiteral = Number(this.context.literalPaths);
  }

  /** Gives the sink the ordinary links that are escaped like the one before, which must have been its last. */
  takeRun(escaping: Escaping | undefined, sink: LinkSink): void {
    this.escaping = escaping;
    run.habits = escaping ? ESCAPINGS.indexOf(escaping) : NO_ESCAPES;
    run.paddingBytes = paddingBytes.address();
    sink.takeRun(this);
  }

  addLinks(baseId: number, first: number, texts: Region): number {
    run.unescapedEnd = texts.end;
    const count = kernel.readSeries(runAddress, input.end, Kind.entry, baseId, first);
    texts.end = run.unescapedEnd;
    return count;
  }

  /** The next link that the kernel has not taken. */
  next(first: Candidate, { shift }: Series): Candidate | undefined {
    if (run.next === run.end) return undefined;
    const event = eventAt((run.next - events.start) / JSON_EVENT_SIZE);
    run.next += JSON_EVENT_SIZE;
    return {
      start: event.start + shift,
      end: event.end + shift,
      line: event.line,
      isDeclared: (event.name & NameRole.links) !== 0,
      lifetime: event.type === JsonEventType.settledLink ? closedLifetimeOf(event, shift) : first.lifetime,
      series: undefined,
    };
  }
}
