import { input } from '../../kernel/memory.js';
import { Backlog, NO_BYTES } from '../../text/backlog.js';

const USUAL_SIZE = 32 * 1024;
const CHEAP_TO_RESCAN = 256;

/** Shows a document's bytes at the end of the `input` region, a stretch at a time. */
export class InputWindow {
  start = 0;
  /** The document ends with this stretch. */
  isLast = false;
  private readonly carried = new Backlog();
  private chunk = NO_BYTES;
  private isLastChunk = false;
  /** How many bytes were too few to read anything. Waiting for twice as many keeps rescanning linear. */
  private stalledOn = 0;

  constructor(private readonly usualSize: number = USUAL_SIZE) {}

  /** The chunk is borrowed until `load` returns false. */
  push(chunk: Buffer, isLast: boolean): void {
    this.chunk = chunk;
    this.isLastChunk = isLast;
  }

  /** False if more bytes are needed. */
  load(): boolean {
    const { carried, stalledOn } = this;
    const available = carried.length + this.chunk.length;
    if (!this.isLastChunk && available <= (stalledOn < CHEAP_TO_RESCAN ? stalledOn : 2 * stalledOn)) {
      carried.append(this.chunk);
      this.chunk = NO_BYTES;
      return false;
    }
    const size = Math.min(Math.max(this.usualSize, 2 * stalledOn), available);
    this.start = input.end;
    this.isLast = this.isLastChunk && size === available;
    if (carried.length > 0) input.putBytes(carried.view().subarray(0, size));
    if (carried.length < size) input.putBytes(this.chunk.subarray(0, size - carried.length));
    return true;
  }

  /** Ends `input` at `end`. The rest comes again with the next stretch, and `isStalled` if it could not be read. */
  close(end: number, isStalled: boolean): void {
    const count = end - this.start;
    const fromCarried = Math.min(count, this.carried.length);
    this.carried.drop(fromCarried);
    this.chunk = this.chunk.subarray(count - fromCarried);
    this.stalledOn = isStalled ? input.end - end : 0;
    input.end = end;
  }
}
