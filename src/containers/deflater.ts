import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, deflateRawSync, type ZlibOptions } from 'node:zlib';

/** Tokens are as good as random, so higher levels cost much and gain little. */
const LEVEL = 1;
const BLOCK = 256 * 1024;
const MOST_PENDING_BLOCKS = 3;

const deflateOnThreadPool = promisify(deflateRaw);
const spareBlocks: Buffer[] = [];

export function deflateWhole(bytes: Buffer): Buffer {
  return deflateRawSync(bytes, optionsFor(bytes));
}

/** zlib allocates its output in chunks, of which the default is far too large for a short playlist. */
function optionsFor({ length }: Buffer): ZlibOptions {
  return { level: LEVEL, chunkSize: (length >> 1) + 256 };
}

/**
 * Makes one raw Deflate stream. Blocks are compressed apart, on other threads while the next is being signed, and each
 * ends on a byte boundary, so they can be joined. The output does not depend on how the input was cut.
 */
export class Deflater {
  crc = 0;
  size = 0;
  private block = takeBlock();
  private filled = 0;
  private readonly pending: Promise<Buffer>[] = [];

  /** Copies the bytes before it returns. Gives the output that is due, which must be awaited before the next call. */
  write(bytes: Buffer): Promise<Buffer[]> {
    // Node 20 gives 0 as the CRC of some empty buffers, whatever came before.
    if (bytes.length > 0) this.crc = crc32(bytes, this.crc);
    this.size += bytes.length;
    for (let at = 0; at < bytes.length; ) {
      const count = bytes.copy(this.block, this.filled, at);
      at += count;
      this.filled += count;
      if (this.filled === BLOCK) this.startBlock();
    }
    return Promise.all(this.pending.splice(0, this.pending.length - MOST_PENDING_BLOCKS));
  }

  /** Gives the rest of the output. Nothing may be written afterwards. */
  async end(): Promise<Buffer[]> {
    const last = deflateWhole(this.block.subarray(0, this.filled));
    giveBack(this.block);
    return [...(await Promise.all(this.pending)), last];
  }

  private startBlock(): void {
    const { block } = this;
    const options = { ...optionsFor(block), finishFlush: constants.Z_SYNC_FLUSH };
    this.pending.push(deflateOnThreadPool(block, options).finally(() => giveBack(block)));
    this.block = takeBlock();
    this.filled = 0;
  }
}

function takeBlock(): Buffer {
  return spareBlocks.pop() ?? Buffer.allocUnsafe(BLOCK);
}

function giveBack(block: Buffer): void {
  if (spareBlocks.length <= MOST_PENDING_BLOCKS) spareBlocks.push(block);
}
