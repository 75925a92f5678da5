import { LinksealError, quote } from '../../errors.js';
import { grammarOf, PartReader, requireFewItems } from './part-reader.js';
import type { Tag } from './tags.js';

export interface Relationship {
  readonly id: string;
  /** The last word of its type, which the strict and the transitional format share. */
  readonly type: string;
  readonly target: string;
  readonly tag: Tag;
}

const GRAMMAR = grammarOf('Relationships', { Relationships: ['Relationship'] });

/** A `.rels` part: what another part refers to. */
export class RelationshipsReader extends PartReader {
  readonly byId = new Map<string, Relationship>();

  constructor() {
    super(GRAMMAR);
  }

  protected open(role: string): void {
    if (role !== 'Relationship') return;
    const [id = '', type = '', target = ''] = ['Id', 'Type', 'Target'].map((name) => this.attribute(name));
    if (this.byId.has(id)) throw new LinksealError('syntax', `it has the id ${quote(id)} twice`);
    this.byId.set(id, { id, type: type.slice(type.lastIndexOf('/') + 1), target, tag: this.tag() });
    requireFewItems(this.byId.size);
  }
}
