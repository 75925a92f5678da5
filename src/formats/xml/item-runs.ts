// A long document is mostly one element over and over, such as a track or a segment: an item. Once the parser has read
// an item, the kernel reads those of its siblings that have the same shape, and the scanner gets no events for them.

import { ITEM_RUN } from '../../kernel/layout.js';
import { input, kernel, type Region } from '../../kernel/memory.js';
import { structAt } from '../../kernel/struct.js';
import { ItemRun } from '../../kernel/xml-layout.js';
import { LIMITS } from '../../limits.js';
import type { Escaping } from '../../links/escaping.js';
import type { BaseChain } from '../../links/span.js';
import type { RunReader } from '../scanner.js';
import type { XmlElement } from './element.js';
import type { XmlLinks } from './links.js';
import type { XmlEvent, XmlParser } from './parser.js';
import { ShapeRecorder, type ValueUses } from './shape-recorder.js';
import { Shapes } from './shapes.js';

export interface ItemRules<Role extends string> {
  isItem(element: XmlElement<Role>): boolean;
  readonly useOf: ValueUses<Role>;
  /** Where the links of this element's items resolve. */
  basesIn?(parent: XmlElement<Role>): readonly BaseChain[] | undefined;
}

/** For a parser that is read through ItemRuns. The item at a window's edge is left to the parser, so it is wide. */
export const WIDE_WINDOW: number = 160 * 1024;

/**
 * Recording costs as much as parsing, so it waits this many items: whenever it has gained nothing, and in each list
 * unless the one before was long.
 */
const ITEMS_BEFORE_RECORDING = 8;
const LONG_LIST = 512;
/** The link table has room for this much unescaped text. */
const LONGEST_RUN = 256 * 1024;

const run = structAt(ITEM_RUN, ItemRun);

export class ItemRuns<Role extends string> implements RunReader {
  bases: readonly BaseChain[] | undefined;
  /** Set once a shape has links. They all have the same. */
  escaping: Escaping | undefined;
  /** Shapes hold only within one parent, whose namespaces and bases they rest on. */
  private parent: XmlElement<Role> | undefined;
  /** The item that is open. */
  private item: XmlElement<Role> | undefined;
  private shapes: Shapes | undefined;
  private recorder: ShapeRecorder<Role> | undefined;
  private itemsToWait = 0;
  /** How much of the parent's items the kernel has read. */
  private bytesInRuns = 0;
  private isAfterItem = false;

  /** Without `links`, no value may be one. */
  constructor(
    private readonly parser: XmlParser<Role>,
    private readonly rules: ItemRules<Role>,
    private readonly links?: XmlLinks,
  ) {}

  /** In place of the parser's own `next`. */
  next(): XmlEvent | undefined {
    const { parser } = this;
    if (this.isAfterItem && this.shapes && parser.isLoaded) this.readRuns();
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

  addLinks(baseId: number, first: number, texts: Region): number {
    const count = this.readItems(baseId, first);
    if (run.hasEscapes) texts.end = kernel.unescapeRows(texts.end, first, count);
    return count;
  }

  private readItems(baseId: number, first: number): number {
    this.shapes!.load();
    return kernel.readItems(Math.min(input.end, run.at + LONGEST_RUN), baseId, first);
  }

  private openItem(item: XmlElement<Role>): void {
    const parent = item.parent!;
    this.item = item;
    if (parent !== this.parent) {
      this.parent = parent;
      this.shapes = this.escaping = this.bases = undefined;
      this.itemsToWait = this.bytesInRuns > LONG_LIST ? 0 : ITEMS_BEFORE_RECORDING;
      this.bytesInRuns = 0;
    }
    // The kernel does not add up the lengths of open tags.
    if (this.itemsToWait-- > 0 || parent.openLength + LONGEST_RUN > LIMITS['XML token length']) return;
    this.itemsToWait = ITEMS_BEFORE_RECORDING;
    this.recorder = new ShapeRecorder(this.parser, this.rules.useOf);
  }

  private closeItem(): void {
    const { recorder } = this;
    this.item = this.recorder = undefined;
    if (!recorder) return;
    recorder.finish();
    for (const escaping of recorder.escapings) {
      this.escaping ??= escaping;
      if (this.escaping !== escaping) return;
    }
    this.shapes ??= new Shapes();
    if (this.shapes.add(recorder.parts)) this.itemsToWait = 0;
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
      this.bytesInRuns += run.at - from;
      tokens.skipTo(run.at, run.line);
    }
    if (links?.sink.isFull) parser.pause();
  }
}
