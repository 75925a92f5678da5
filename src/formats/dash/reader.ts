import type { Piece, PieceContext, PieceReader } from '../pieces.js';
import { ByteQueue } from '../xml/byte-queue.js';
import { XmlParser } from '../xml/parser.js';
import { BaseUrls } from './base-urls.js';
import { SizeBudget } from './budget.js';
import { TemplateExpander } from './expander.js';
import { MPD, type MpdEvent } from './grammar.js';
import { ManifestCutter } from './manifest-cutter.js';
import { readOutline } from './outline.js';
import { TemplateCollector } from './template.js';

const TEMPLATES_EXPANDED =
  'each SegmentTemplate was replaced by a SegmentList for each Representation, because a token covers only one path';

/**
 * Finds the links in a DASH manifest. A BaseURL can follow what it serves, so the document is held and read twice:
 * once for its outline, and once to cut it.
 */
export function createDashReader(context: PieceContext): PieceReader {
  const document = new ByteQueue();
  const budget = new SizeBudget();

  return {
    write(bytes) {
      budget.spend(bytes.length);
      document.append(bytes);
      return [];
    },

    *end(): Generator<Piece> {
      const templates = context.purpose === 'sign' ? new TemplateCollector(budget) : undefined;
      const scopes = readOutline(parse(document), budget, templates);
      const baseUrls = new BaseUrls(scopes, context, budget);
      const expands = scopes.some(({ template }) => template);
      const expander = expands ? new TemplateExpander(scopes, context, budget) : undefined;
      if (expander) yield { warning: { code: 'template-expanded', message: TEMPLATES_EXPANDED } };
      yield* new ManifestCutter({ scopes, baseUrls, expander }, context).pieces(parse(document.drain()));
    },
  };
}

function* parse(blocks: Iterable<string>): Generator<MpdEvent> {
  const parser = new XmlParser(MPD);
  for (const block of blocks) yield* parser.write(block);
  yield* parser.end();
}
