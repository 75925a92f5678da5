import type { Problem } from '../../errors.js';
import { templateOfLink } from '../../links/identifiers.js';
import type { Kind } from '../../links/kind.js';
import type { ScanContext } from '../scanner.js';
import { escapeToAscii } from '../xml/escaping.js';
import type { LinkTarget } from '../xml/links.js';
import { attributesOf } from '../xml/tags.js';
import { writerLike } from '../xml/values.js';
import { isFileRole, type MpdElement, TEMPLATE_URLS, type TemplateUrlName, templateUrlName } from './grammar.js';
import { addLink, type LinkedPiece, type Markup } from './markup.js';
import { isFullUrl } from './media-host.js';
import type { Scope } from './scope.js';
import type { TemplateUses, Use } from './template-uses.js';

type ByName<Value> = Map<Scope, Map<TemplateUrlName, Value>>;

const SHARED_ELEMENT =
  "the Representations that inherit this template's child element need different tokens; give each a template of its own";

/**
 * The templates of a manifest, as links that carry a token for a folder. Where the Representations that inherit a URL
 * need different tokens, signing moves it into a template of their own, which inherits all else.
 */
export class KeptTemplates {
  /** Why some template cannot be signed as it is, with the remedy. */
  obstacle: { readonly message: string; readonly line: number } | undefined;
  /** That of a segment. */
  firstFullUrl: string | undefined;
  private readonly targets: ByName<LinkTarget> = new Map();
  private readonly moved: ByName<true> = new Map();
  private readonly gained: ByName<string> = new Map();

  constructor(
    scopes: readonly Scope[],
    allUses: TemplateUses,
    private readonly purpose: ScanContext['purpose'],
  ) {
    for (const scope of scopes) {
      for (const [name, written] of scope.templateUrls ?? []) {
        const uses = allUses.of(written, scope);
        if (Array.isArray(uses)) this.place(scope, name, uses, written.line);
        else put(this.targets, scope, name, refusing(TEMPLATE_URLS[name], uses));
      }
    }
  }

  targetOf(element: MpdElement, attribute: string, scope: Scope): LinkTarget | undefined {
    const name = templateUrlName(element, attribute);
    return name && this.targets.get(scope)?.get(name);
  }

  /** A template's start tag, less the URLs that have moved out of it and with those that have moved in. */
  startTag(tag: string, scope: Scope): string {
    const moved: ReadonlyMap<string, true> | undefined = this.moved.get(scope);
    let kept = '';
    let from = 0;
    let end = tag.search(/[ \t\r\n>]|\/>/);
    for (const { name, raw, offset } of attributesOf(tag)) {
      const next = offset + raw.length + 1;
      if (moved?.has(name)) [kept, from] = [kept + tag.slice(from, end), next];
      end = next;
    }
    const gained = [...(this.gained.get(scope) ?? [])].map(([name, url]) => ` ${name}="${url}"`);
    return kept + tag.slice(from, end) + gained.join('') + tag.slice(end);
  }

  /** Whether this Representation has no template of its own, and needs one. */
  gainsTemplate(scope: Scope): boolean {
    return this.gained.has(scope) && !scope.addressing.SegmentTemplate;
  }

  *newTemplate(scope: Scope, prefix: string, margin: string): Markup {
    yield `${margin}<${prefix && `${prefix}:`}SegmentTemplate`;
    for (const [name, url] of this.gained.get(scope)!) {
      const piece: LinkedPiece = { text: '', links: [], line: scope.line };
      addLink(piece, ` ${name}="`, url, this.targets.get(scope)!.get(name)!);
      yield* [piece, '"'];
    }
    yield '/>';
  }

  private place(scope: Scope, name: TemplateUrlName, uses: readonly Use[], line: number): void {
    const kind = TEMPLATE_URLS[name];
    const mustMove = this.purpose === 'sign' && uses.length > 1;
    const obstacle =
      uses.map(({ url, token }) => token && url.obstacleTo(token)).find(Boolean) ??
      (mustMove && isFileRole(name) ? SHARED_ELEMENT : undefined);
    if (name === 'media') this.firstFullUrl ??= uses.map(({ url }) => url.link).find(isFullUrl);

    if (obstacle && this.purpose !== 'strip') {
      this.obstacle ??= { message: obstacle, line };
      const message = `a SegmentTemplate stands for many URLs, and ${obstacle}`;
      put(this.targets, scope, name, refusing(kind, { code: 'unsigned', message, line }));
    } else if (mustMove) {
      put(this.moved, scope, name, true);
      for (const use of uses) {
        for (const representation of use.scopes) {
          put(this.gained, representation, name, escapeToAscii(use.url.source, '"'));
          put(this.targets, representation, name, reporting(kind, [use]));
        }
      }
    } else {
      put(this.targets, scope, name, reporting(kind, uses));
    }
  }
}

function put<Value>(table: ByName<Value>, scope: Scope, name: TemplateUrlName, value: Value): void {
  table.set(scope, (table.get(scope) ?? new Map()).set(name, value));
}

function refusing(kind: Kind, problem: Problem): LinkTarget {
  return { kind, report: (sink) => sink.reject(problem) };
}

/** Only `verify` has several uses of one value. It writes nothing, so the later ones need no bytes of their own. */
function reporting(kind: Kind, uses: readonly Use[]): LinkTarget {
  return {
    kind,
    report(sink, { start, end, line, raw, within }) {
      // A Representation's id may have brought in a character that the document's character set lacks.
      const escaped = (text: string): string =>
        /\P{ASCII}/u.test(raw) ? writerLike(raw, within)(text) : escapeToAscii(text, within);
      for (const [index, { url, bases }] of uses.entries()) {
        const span = sink.open(index === 0 ? start : end, end, kind, line);
        span.bases = bases;
        span.isTemplate = url.hasIdentifiers;
        span.embedding = { text: url.link, write: (link) => escaped(url.isWellFormed ? templateOfLink(link) : link) };
        sink.commit();
      }
    },
  };
}
