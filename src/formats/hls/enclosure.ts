import { LinksealError } from '../../errors.js';
import type { Embedding } from '../../links/span.js';

/** For each way to write an attribute's value, the characters that would end it early. The last has them all. */
export const CLOSERS = {
  doubleQuotes: /"/,
  singleQuotes: /'/,
  bare: /[,"]/,
  bareIptv: /[ \t,"']/,
} as const;

/** A link can take over characters from its base or from a variable, and playlists have no escapes for them. */
export function enclosed({ text, write }: Embedding, closers: RegExp, line: number): Embedding {
  return {
    text,
    write(signed: string): string {
      const spelled = write(signed);
      const closer = closers.exec(spelled)?.[0];
      if (closer === undefined) return spelled;
      const remedy = closer === '"' ? 'write it as %22' : 'put the value in double quotes';
      throw new LinksealError('syntax', `the new link holds a [${closer}] that would end its attribute; ${remedy}`, {
        line,
      });
    },
  };
}
