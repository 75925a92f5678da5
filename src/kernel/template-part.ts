/** A TemplatePart (layout.ts) followed by its text in `encoding`, as a string of one character a byte. */
export function templatePart(text: string, field: number, encoding: 'utf8' | 'latin1' = 'utf8'): string {
  const length = Buffer.byteLength(text, encoding);
  const part = Buffer.alloc(8 + Math.ceil(length / 4) * 4);
  part.writeInt32LE(length, 0);
  part.writeInt32LE(field, 4);
  part.write(text, 8, encoding);
  return part.toString('latin1');
}
