import { contentLine } from '../xml/parser.js';
import { findAttribute } from '../xml/tags.js';
import { isBlank } from '../xml/whitespace.js';
import type { SizeBudget } from './budget.js';
import {
  FILE_ELEMENTS,
  type FileRole,
  isAddressing,
  isFileRole,
  isLevel,
  type MpdElement,
  type MpdEvent,
} from './grammar.js';
import type { Scope } from './scope.js';
import type { TemplateCollector } from './template.js';

/** The first pass: a manifest's scopes in document order. Listed segments are not kept, so it stays small. */
export function readOutline(events: Iterable<MpdEvent>, budget: SizeBudget, templates?: TemplateCollector): Scope[] {
  const scopes: Scope[] = [];
  let scope: Scope | undefined;

  for (const event of events) {
    if (event.type === 'other') continue;
    const { element } = event;
    const { role, line } = element;
    if (isLevel(role) && event.type === 'open') {
      const tag = budget.keep(element.tag, line);
      scope = { level: role, parent: scope, tag, line, baseUrls: [], addressing: {}, files: {} };
      scopes.push(scope);
    } else if (isLevel(role)) {
      scope = scope?.parent;
    } else if (scope && event.type === 'open') {
      if (isAddressing(role)) scope.addressing[role] = true;
      if (isFileRole(role)) noteFileElement(scope, role, element);
      if (role === 'SegmentTemplate') noteTemplatedFiles(scope, element);
      templates?.open(element, scope);
    } else if (scope && event.type === 'close') {
      if (role === 'BaseURL') {
        scope.baseUrls.push({ content: budget.keep(event.content, line), line: contentLine(element) });
      }
      templates?.close(element, event.content, scope);
    }
  }
  return scopes;
}

function noteFileElement(scope: Scope, role: FileRole, { tag }: MpdElement): void {
  scope.files[role] ??= { meansBaseUrl: false };
  if (!hasValue(tag, FILE_ELEMENTS[role].attribute)) scope.files[role].meansBaseUrl = true;
}

/** These attributes of a template override an inherited element, as an element of its own would. */
function noteTemplatedFiles({ files }: Scope, { tag }: MpdElement): void {
  if (hasValue(tag, 'initialization')) files.Initialization ??= { meansBaseUrl: false };
  if (hasValue(tag, 'bitstreamSwitching')) files.BitstreamSwitching ??= { meansBaseUrl: false };
}

function hasValue(tag: string, attributeName: string): boolean {
  return !isBlank(findAttribute(tag, attributeName)?.raw ?? '');
}
