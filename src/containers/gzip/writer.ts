import type { Sink } from '../../storage/storage.js';
import { Deflater } from '../deflater.js';

/** RFC 1952: Deflate, with no name, date or system, so that equal content gives equal bytes. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);

/** Compresses what it is given into one gzip member. Output that is not committed has no trailer, so gzip refuses it. */
export class GzipSink implements Sink {
  private readonly deflater = new Deflater();
  private header = [HEADER];

  constructor(private readonly target: Sink) {}

  async write(bytes: Buffer): Promise<void> {
    const pieces = await this.deflater.write(bytes);
    if (pieces.length > 0) await this.send(pieces);
  }

  async commit(): Promise<void> {
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.deflater.crc, 0);
    trailer.writeUInt32LE(this.deflater.size % 2 ** 32, 4);
    await this.send([...(await this.deflater.end()), trailer]);
    await this.target.commit();
  }

  async discard(): Promise<void> {
    await this.target.discard();
  }

  private async send(pieces: readonly Buffer[]): Promise<void> {
    for (const piece of [...this.header.splice(0), ...pieces]) await this.target.write(piece);
  }
}
