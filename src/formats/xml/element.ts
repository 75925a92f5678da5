import { textAt } from '../../kernel/memory.js';
import type { XmlName } from './names.js';
import type { Namespaces } from './namespaces.js';
import type { XmlTokenizer } from './tokenizer.js';

/** The elements that matter to a format. A role is an element's local name, where the grammar expects it. */
export interface Grammar<Role extends string> {
  /** What such a document is called in messages. */
  readonly title: string;
  readonly root: Role;
  readonly children: { readonly [Parent in Role]?: readonly Role[] };
  /** Elements whose content comes whole with the `close` event. */
  readonly leaves: readonly Role[];
  /** Whether the URLs in an element without a role need no token. */
  isExempt(localName: string, parentRole: Role | undefined): boolean;
}

/** What the grammar makes of a name, in one kind of parent and under one set of namespaces. */
export interface Placement<Role extends string> {
  readonly name: XmlName;
  readonly parentRole: Role | undefined;
  readonly namespaces: Namespaces | undefined;
  /** Absent for an element that is foreign or out of place, and for all that it holds. */
  readonly role: Role | undefined;
  readonly isLeaf: boolean;
  readonly isExempt: boolean;
}

export interface XmlElement<Role extends string> {
  readonly name: XmlName;
  readonly role: Role | undefined;
  readonly namespaces: Namespaces | undefined;
  readonly parent: XmlElement<Role> | undefined;
  readonly line: number;
  readonly isSelfClosing: boolean;
  readonly hasAttributes: boolean;
  /** The URLs in it need no token. Its children inherit this. */
  isExempt: boolean;
  readonly depth: number;
  /** The length of its start tag and of those around it. */
  readonly openLength: number;
  /** Read these through `tagOf`. */
  readonly tagStart: number;
  readonly tagEnd: number;
  tag: string | undefined;
}

/** The element whose start tag is the current token. */
export function elementAt<Role extends string>(
  { start, end, line, isSelfClosing, attributes }: XmlTokenizer,
  { name, role, namespaces, isExempt }: Placement<Role>,
  parent: XmlElement<Role> | undefined,
): XmlElement<Role> {
  return {
    name,
    role,
    namespaces,
    parent,
    line,
    isSelfClosing,
    hasAttributes: attributes.count > 0,
    isExempt: isExempt || parent?.isExempt === true,
    depth: parent ? parent.depth + 1 : 1,
    openLength: (parent ? parent.openLength : 0) + end - start,
    tagStart: start,
    tagEnd: end,
    tag: undefined,
  };
}

/** The start tag of an element that is open, or has just closed. Few are asked for, so it is copied only then. */
export function tagOf(element: XmlElement<string>): string {
  element.tag ??= textAt(element.tagStart, element.tagEnd);
  return element.tag;
}
