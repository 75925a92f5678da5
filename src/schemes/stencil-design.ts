import { textAt } from '../kernel/memory.js';
import { type Around, HASH_HOLE, LONGEST_FORM, type StencilDesign } from '../kernel/stencil.js';
import type { Link, Token } from '../links/link.js';
import { fillTemplate } from './message.js';
import type { Placement } from './placement.js';
import type { SchemeSettings } from './table.js';

/** A scheme's rule for links like one that it has just verified or signed, if the kernel can follow it. */
export function designStencil(settings: SchemeSettings, placement: Placement, link: Link): StencilDesign | undefined {
  const { token, issued, lead } = link;
  const isInPath = settings.shape === 'B' || settings.shape === 'C';
  const isSigning = link.newEnd !== 0;
  const hasToken = isInPath ? token.key >= 0 : token.state === 'present';
  if (!isOrdinary(settings, link) || (!hasToken && token.state !== 'absent')) return undefined;
  if (isInPath && lead.isRooted && lead.folder.length > 1) return undefined;

  const folder = lead.folder.text;
  const spell = (which: Token): string => placement.spell(stampOf(which), HASH_HOLE);
  const message = (which: Token, key: number): Around => {
    const sides = settings.message
      .split('{path}')
      .map((side) => fillTemplate(side, { time: stampOf(which), key: settings.keys[key]! }));
    const [before = '', after = ''] = sides.map((side) => Buffer.from(side).toString('latin1'));
    return { before: before + folder, after };
  };
  if (hasToken && !/^[\w-]+$/.test(stampOf(token))) return undefined;

  const oldToken = hasToken ? spell(token) : '';
  const origin = (lead.addedOrigin?.text ?? '') + lead.text.text.slice(0, lead.originLength);
  const rewritten = (newToken: string): Around =>
    isInPath
      ? { before: origin + newToken + folder, after: '' }
      : { before: lead.addedOrigin ? origin + folder : lead.text.text, after: newToken };
  const design: StencilDesign = {
    link: isInPath
      ? { before: lead.text.text + (oldToken && `${oldToken.slice(1)}/`), after: '' }
      : { before: lead.text.text, after: oldToken },
    reserved: settings.refusesQuery
      ? ['']
      : [settings.tokenParam, settings.hashParam, settings.timeParam].flatMap((name) => (name ? `${name}=` : [])),
    mayEncode: isSigning,
    avoidsPathTokens: isInPath && !hasToken && folder === '/',
    proof: token.key >= 0 ? message(token, token.key) : undefined,
    rewrite: isSigning ? { link: rewritten(spell(issued)), message: message(issued, 0) } : undefined,
  };
  const texts = [design.link, design.proof, design.rewrite?.link, design.rewrite?.message];
  return texts.every((around) => !around || around.before.length + around.after.length <= LONGEST_FORM)
    ? design
    : undefined;
}

function stampOf({ stampStart, stampEnd }: Token): string {
  return textAt(stampStart, stampEnd);
}

function isOrdinary(
  { isBase64, decodesPath, preview }: SchemeSettings,
  { token, lead, start, pathEnd }: Link,
): boolean {
  if (isBase64 || decodesPath || preview !== undefined || token.isPreview) return false;
  return lead.text.length === 0 ? pathEnd > start : lead.text.text.endsWith('/');
}
