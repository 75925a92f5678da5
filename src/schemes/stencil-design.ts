import { textAt } from '../kernel/memory.js';
import { type Around, HASH_HOLE } from '../kernel/stencil.js';
import type { Link, Token } from '../links/link.js';
import { fillTemplate } from './message.js';
import type { Placement } from './placement.js';
import type { Designer } from './scheme.js';
import type { SchemeSettings } from './table.js';

/** A scheme's rule for links like one that it has just verified or signed, if the kernel can follow it. */
export function designStencil(settings: SchemeSettings, placement: Placement, link: Link): Designer | undefined {
  const { token, issued, lead } = link;
  const isInPath = settings.shape === 'B' || settings.shape === 'C';
  const hasToken = isInPath ? token.key >= 0 : token.state === 'present';
  if (!isOrdinary(settings, link) || (hasToken ? !/^[\w-]+$/.test(stampOf(token)) : token.state !== 'absent')) {
    return undefined;
  }
  if (isInPath && lead.isRooted && lead.folder.length > 1) return undefined;

  const isSigning = link.newEnd !== 0;
  const oldToken = hasToken ? placement.spell(stampOf(token), HASH_HOLE) : '';
  const newToken = isSigning ? placement.spell(stampOf(issued), HASH_HOLE) : '';
  const proof = token.key >= 0 ? messageAround(settings, token, token.key) : undefined;
  const message = isSigning ? messageAround(settings, issued, 0) : undefined;
  const leadText = lead.text.text;
  const origin = (lead.addedOrigin?.text ?? '') + leadText.slice(0, lead.originLength);
  const parameters = [settings.tokenParam, settings.hashParam, settings.timeParam].flatMap((name) =>
    name ? `${name}=` : [],
  );

  const rewritten = (folder: string): Around => {
    if (isInPath) return { before: origin + newToken + folder, after: '' };
    return { before: lead.addedOrigin ? origin + folder : leadText, after: newToken };
  };
  return (folder) => ({
    link:
      isInPath && hasToken
        ? { before: `${leadText}${oldToken.slice(1)}/`, after: '' }
        : { before: leadText, after: oldToken },
    reserved: settings.refusesQuery ? [''] : parameters,
    // A name that is encoded and then fails its proof would use up room that is counted only once.
    mayEncode: isSigning && !proof,
    avoidsPathTokens: isInPath && !hasToken && folder === '/',
    proof: proof && { before: proof.before + folder, after: proof.after },
    rewrite: message && { link: rewritten(folder), message: { before: message.before + folder, after: message.after } },
  });
}

function messageAround({ message, keys }: SchemeSettings, token: Token, key: number): Around {
  const fields = { time: stampOf(token), key: keys[key]! };
  const [before = '', after = ''] = message
    .split('{path}')
    .map((side) => Buffer.from(fillTemplate(side, fields)).toString('latin1'));
  return { before, after };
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
