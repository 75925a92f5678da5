// A long document is mostly one element over and over, such as a track or a segment: an item. Once the parser has read
// an item, the kernel reads those of the same shape, in that parent and in others like it. The scanner gets no events
// for them.

import { ITEM_RUN, MESSAGES } from '../../kernel/layout.js';
import { bytes, input, kernel, type Region } from '../../kernel/memory.js';
import { structAt } from '../../kernel/struct.js';
import { ItemRun } from '../../kernel/xml-layout.js';
import { LIMITS } from '../../limits.js';
import type { Escaping } from '../../links/escaping.js';
import type { BaseChain } from '../../links/span.js';
import type { RunReader } from '../scanner.js';
import type { XmlElement } from './element.js';
import type { XmlLinks } from './links.js';
import type { Namespaces } from './namespaces.js';
import type { XmlEvent, XmlParser } from './parser.js';
import { ShapeRecorder, type ValueUses } from './shape-recorder.js';
import { Shapes } from './shapes.js';

export interface ItemRules<Role extends string> {
  isItem(element: XmlElement<Role>): boolean;
  readonly useOf: ValueUses<Role>;
  /** Where the links of this element's items resolve. */
  basesIn?(parent: XmlElement<Role>): readonly BaseChain[] | undefined;
  /** Takes the records of a run's items that have numbers. They are valid only during the call. */
  takeRecords?(records: BigInt64Array): void;
}

/** For a parser that is read through ItemRuns. The item at a window's edge is left to the parser, so it is wide. */
export const WIDE_WINDOW: number = 160 * 1024;

/** Recording costs as much as parsing, so it waits this many items whenever it has gained nothing. */
const ITEMS_BEFORE_RECORDING = 8;
/** The link table has room for this much unescaped text. */
const LONGEST_RUN = 256 * 1024;
/** After the shapes. A record is at most four times as long as its item. */
const RECORDS = MESSAGES + 1024 * 1024;

const run = structAt(ITEM_RUN, ItemRun);

/** What is known of the items in parents that are alike: those whose children's markup means the same. */
interface KnownItems {
  readonly namespaces: Namespaces | undefined;
  readonly isExempt: boolean;
  shapes: Shapes | undefined;
  /** Set once a shape has links. They all have the same. */
  escaping: Escaping | undefined;
  itemsToWait: number;
}

export class ItemRuns<Role extends string> implements RunReader {
  bases: readonly BaseChain[] | undefined;
  private parent: XmlElement<Role> | undefined;
  /** For the parent's items. Nothing if the kernel may read none of them. */
  private known: KnownItems | undefined;
  private readonly knownByRole = new Map<Role | undefined, KnownItems>();
  /** The item that is open. */
  private item: XmlElement<Role> | undefined;
  private recorder: ShapeRecorder<Role> | undefined;
  private isAfterItem = false;

  /** Without `links`, no value may be one. */
  constructor(
    private readonly parser: XmlParser<Role>,
    private readonly rules: ItemRules<Role>,
    private readonly links?: XmlLinks,
  ) {}

  get escaping(): Escaping | undefined {
    return this.known?.escaping;
  }

  /** In place of the parser's own `next`. */
  next(): XmlEvent | undefined {
    const { parser } = this;
    if (this.isAfterItem && this.known?.shapes && parser.isLoaded) this.readRuns();
    const event = parser.next();
    if (event === undefined) {
      this.recorder = undefined;
      return event;
    }
    const { element } = parser;
    if (event === 'open' && !this.item && this.rules.isItem(element)) this.openItem(element);
    if (this.recorder?.note(event) === false) this.recorder = undefined;
    this.isAfterItem = event === 'close' && element === this.item;
    if (this.isAfterItem) this.closeItem();
    return event;
  }

  /** Between parents: the scanner must see an item of each shape again. */
  forgetShapes(): void {
    this.knownByRole.clear();
  }

  addLinks(baseId: number, first: number, texts: Region): number {
    const count = this.readItems(baseId, first);
    if (run.hasEscapes) texts.end = kernel.unescapeRows(texts.end, first, count);
    return count;
  }

  private readItems(baseId: number, first: number): number {
    this.known!.shapes!.load();
    run.recordsEnd = RECORDS;
    const count = kernel.readItems(Math.min(input.end, run.at + LONGEST_RUN), baseId, first);
    if (run.recordsEnd > RECORDS)
      this.rules.takeRecords!(new BigInt64Array(bytes.buffer, RECORDS, (run.recordsEnd - RECORDS) / 8));
    return count;
  }

  private openItem(item: XmlElement<Role>): void {
    this.item = item;
    if (item.parent !== this.parent) this.enter(item.parent!);
    if (!this.known || this.known.itemsToWait-- > 0) return;
    this.known.itemsToWait = ITEMS_BEFORE_RECORDING;
    this.recorder = new ShapeRecorder(this.parser, this.rules.useOf);
  }

  private enter(parent: XmlElement<Role>): void {
    const { role, namespaces, isExempt } = parent;
    let known = this.knownByRole.get(role);
    if (!known || known.namespaces !== namespaces || known.isExempt !== isExempt) {
      known = {
        namespaces,
        isExempt,
        shapes: undefined,
        escaping: undefined,
        itemsToWait: known ? ITEMS_BEFORE_RECORDING : 1,
      };
      this.knownByRole.set(role, known);
    } else if (known.shapes) {
      known.itemsToWait = Math.max(known.itemsToWait, 1);
    }
    this.parent = parent;
    this.bases = undefined;
    // The kernel does not add up the lengths of open tags.
    this.known = parent.openLength + LONGEST_RUN > LIMITS['XML token length'] ? undefined : known;
  }

  private closeItem(): void {
    const { recorder, known } = this;
    this.item = this.recorder = undefined;
    if (!recorder || !known) return;
    recorder.finish();
    for (const escaping of recorder.escapings) {
      known.escaping ??= escaping;
      if (known.escaping !== escaping) return;
    }
    known.shapes ??= new Shapes();
    if (known.shapes.add(recorder.parts)) known.itemsToWait = 0;
  }

  private readRuns(): void {
    const { parser, links } = this;
    const { tokens } = parser;
    if (this.escaping) this.bases ??= this.rules.basesIn?.(this.parent!);
    run.soundEnd = links?.soundEnd ?? 0;
    for (let from = 0; tokens.end > from && !links?.sink.isFull; ) {
      run.at = from = tokens.end;
      run.line = tokens.endLine;
      if (links && this.escaping) links.sink.takeRun(this);
      else this.readItems(0, 0);
      tokens.skipTo(run.at, run.line);
    }
    if (links?.sink.isFull) parser.pause();
  }
}
