/** The white space that puts generated elements in line with a Representation's own. */
export class Layout {
  private readonly lineStart: string;
  private readonly indent: string;

  /** A margin is the blank text before a start tag. Without a line end in it, all stays on one line. */
  constructor(margin: string, parentMargin: string) {
    const [lineEnd, indentation] = lastLine(margin);
    const [, parentIndentation] = lastLine(parentMargin);
    this.lineStart = lineEnd + indentation;
    this.indent = indentation.slice(parentIndentation.length);
  }

  /** The margin of an element `depth` levels inside the Representation. */
  margin(depth: number): string {
    return this.lineStart + this.indent.repeat(depth);
  }
}

function lastLine(margin: string): [lineEnd: string, indentation: string] {
  const at = Math.max(margin.lastIndexOf('\n'), margin.lastIndexOf('\r'));
  if (at === -1) return ['', ''];
  return [margin.endsWith('\r\n', at + 1) ? '\r\n' : margin.charAt(at), margin.slice(at + 1)];
}
