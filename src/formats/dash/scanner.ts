import { input } from '../../kernel/memory.js';
import { NO_BYTES } from '../../text/backlog.js';
import type { LinkSink, ScanContext, Scanner } from '../scanner.js';
import { WIDE_WINDOW } from '../xml/item-runs.js';
import { BLOCK_LENGTH, XmlLinks } from '../xml/links.js';
import { XmlParser } from '../xml/parser.js';
import { BaseUrls } from './base-urls.js';
import { SizeBudget } from './budget.js';
import { TemplateExpander } from './expander.js';
import { MPD } from './grammar.js';
import { HeldBytes } from './held-bytes.js';
import { KeptTemplates } from './kept-templates.js';
import { LinkTargets } from './link-targets.js';
import { ManifestCutter } from './manifest-cutter.js';
import { mediaHostOf } from './media-host.js';
import { Outline } from './outline.js';
import { TemplateCollector } from './template-collector.js';
import { TemplateUses } from './template-uses.js';

interface Survey {
  readonly outline: Outline;
  readonly baseUrls: BaseUrls;
  readonly templates?: KeptTemplates;
}

const TEMPLATES_EXPANDED =
  'each SegmentTemplate was replaced by a SegmentList for each Representation, because a token covers only one path';

/**
 * Finds the links in a DASH manifest. A BaseURL can follow what it serves, so the document is held and read twice:
 * once for its outline, and once to cut it.
 */
export class DashScanner implements Scanner {
  private readonly budget = new SizeBudget();
  private readonly links: XmlLinks;
  private readonly parser = new XmlParser(MPD, WIDE_WINDOW);
  private readonly document = new HeldBytes();
  private readonly parts: Iterator<Buffer, undefined>;
  private isWhole = false;
  private cutter: ManifestCutter | undefined;

  constructor(private readonly context: ScanContext) {
    this.links = new XmlLinks(context);
    this.parts = context.purpose === 'verify' ? this.document.read() : this.document.drain();
  }

  push(chunk: Buffer, isLast: boolean): void {
    this.budget.spend(chunk.length);
    this.isWhole = isLast;
    this.document.append(chunk);
  }

  next(sink: LinkSink): boolean {
    if (!this.isWhole) return false;
    const { parser } = this;
    this.cutter ??= this.createCutter(sink);
    this.links.startBlock(sink);
    while (input.length < BLOCK_LENGTH && !sink.isFull && !parser.isFinished) {
      if (this.cutter.advance()) continue;
      const part = this.parts.next().value;
      parser.window.push(part ?? NO_BYTES, part === undefined);
    }
    return input.length > 0;
  }

  finish(): void {}

  giveBack(): Iterable<Buffer> {
    return this.document.drain();
  }

  get hasNoStrayUrls(): boolean {
    return this.links.unread.isEmpty;
  }

  lineOfStrayUrl(at: number): number | undefined {
    return this.links.unread.lineAt(at);
  }

  private createCutter(sink: LinkSink): ManifestCutter {
    const { context, budget } = this;
    const { purpose, charset, hosts } = context;
    const { outline, baseUrls, templates } = this.survey();
    const { scopes } = outline;
    const expands = scopes.some(({ template }) => template);
    const expander = expands ? new TemplateExpander(scopes, charset, budget) : undefined;
    if (expander) sink.warn('template-expanded', TEMPLATES_EXPANDED);
    const firstFullUrl = outline.firstFullUrl ?? templates?.firstFullUrl;
    const onlyHost = hosts.areNamed ? undefined : mediaHostOf(scopes, firstFullUrl, expander);
    const targets = new LinkTargets(baseUrls, onlyHost);
    return new ManifestCutter({ scopes, baseUrls, targets, expander, templates }, this.parser, this.links, purpose);
  }

  /** Templates stay if each can carry a token. If one cannot, signing reads them again, to expand them all. */
  private survey(): Survey {
    const { context, budget } = this;
    const { purpose, templateTokens } = context;
    if (!templateTokens) {
      return this.read(purpose === 'sign' ? new TemplateCollector(budget) : undefined);
    }
    const { outline, baseUrls } = this.read(undefined);
    const uses = new TemplateUses(outline.scopes, baseUrls, templateTokens, context, budget);
    const templates = new KeptTemplates(outline.scopes, uses, purpose);
    if (purpose === 'sign' && templates.obstacle) return this.read(new TemplateCollector(budget, templates.obstacle));
    return { outline, baseUrls, templates };
  }

  private read(collector: TemplateCollector | undefined): Survey {
    const outline = new Outline(this.budget, collector);
    outline.read(this.document.read());
    return { outline, baseUrls: new BaseUrls(outline.scopes, this.context.charset, this.budget) };
  }
}
