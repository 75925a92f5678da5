import { input } from '../../kernel/memory.js';
import { Backlog, NO_BYTES } from '../../text/backlog.js';
import type { LinkSink, ScanContext, Scanner } from '../scanner.js';
import { BLOCK_LENGTH, XmlLinks } from '../xml/links.js';
import { XmlParser } from '../xml/parser.js';
import { BaseUrls } from './base-urls.js';
import { SizeBudget } from './budget.js';
import { TemplateExpander } from './expander.js';
import { MPD } from './grammar.js';
import { LinkTargets } from './link-targets.js';
import { ManifestCutter } from './manifest-cutter.js';
import { mediaHostOf } from './media-host.js';
import { Outline } from './outline.js';
import { TemplateCollector } from './template-collector.js';

const TEMPLATES_EXPANDED =
  'each SegmentTemplate was replaced by a SegmentList for each Representation, because a token covers only one path';

/**
 * Finds the links in a DASH manifest. A BaseURL can follow what it serves, so the document is held and read twice:
 * once for its outline, and once to cut it.
 */
export class DashScanner implements Scanner {
  private readonly budget = new SizeBudget();
  private readonly links: XmlLinks;
  private readonly parser = new XmlParser(MPD);
  /** The document, in parts that are let go one by one. Small chunks gather in `tail` first. */
  private readonly parts: Buffer[] = [];
  private readonly tail = new Backlog();
  private isWhole = false;
  private cutter: ManifestCutter | undefined;

  constructor(private readonly context: ScanContext) {
    this.links = new XmlLinks(context);
  }

  push(chunk: Buffer, isLast: boolean): void {
    this.budget.spend(chunk.length);
    this.isWhole = isLast;
    if (this.tail.length + chunk.length < BLOCK_LENGTH && !isLast) {
      this.tail.append(chunk);
    } else {
      this.parts.push(Buffer.concat([this.tail.view(), chunk]));
      this.tail.drop(this.tail.length);
    }
  }

  next(sink: LinkSink): boolean {
    if (!this.isWhole) return false;
    const { parser, parts } = this;
    this.cutter ??= this.createCutter(sink);
    this.links.startBlock(sink);
    while (input.length < BLOCK_LENGTH && !sink.isFull && !parser.isFinished) {
      if (!this.cutter.advance()) parser.window.push(parts.shift() ?? NO_BYTES, parts.length === 0);
    }
    return input.length > 0;
  }

  finish(): void {}

  lineOfStrayUrl(at: number): number | undefined {
    return this.links.unread.lineAt(at);
  }

  private createCutter(sink: LinkSink): ManifestCutter {
    const { context, budget } = this;
    const { purpose, charset, hosts } = context;
    const outline = new Outline(budget, purpose === 'sign' ? new TemplateCollector(budget) : undefined);
    outline.read(this.parts);
    const { scopes } = outline;
    const baseUrls = new BaseUrls(scopes, charset, budget);
    const expands = scopes.some(({ template }) => template);
    const expander = expands ? new TemplateExpander(scopes, charset, budget) : undefined;
    if (expander) sink.warn('template-expanded', TEMPLATES_EXPANDED);
    const onlyHost = hosts.areNamed ? undefined : mediaHostOf(scopes, outline.firstFullUrl, expander);
    const targets = new LinkTargets(baseUrls, onlyHost);
    return new ManifestCutter({ scopes, baseUrls, targets, expander }, this.parser, this.links, purpose);
  }
}
