import { fileError, LinksealError } from '../errors.js';
import { LIMITS } from '../limits.js';

const SEGMENTS = 200_000;
/** The start of a document, or all of it. */
export interface Sample {
  readonly chunks: readonly Buffer[];
  readonly isWhole: boolean;
}

const CHUNK_SIZE = 64 * 1024;
/** A DASH manifest gives no link until it has been read to its end. */
const MOST_BYTES = LIMITS['DASH manifest size'];

export function builtInPlaylist(): Sample {
  const entries = Array.from(
    { length: SEGMENTS },
    (_, index) => `#EXTINF:6.006,\nseg-${String(index).padStart(7, '0')}.ts\n`,
  );
  return {
    chunks: inChunks(Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:7\n${entries.join('')}#EXT-X-ENDLIST\n`)),
    isWhole: true,
  };
}

export async function readSample(stream: AsyncIterable<Buffer>, file: string): Promise<Sample> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of stream) {
      chunks.push(...inChunks(chunk));
      length += chunk.length;
      if (length > MOST_BYTES) break;
    }
  } catch (error) {
    throw fileError(error, 'read', file);
  }
  if (length === 0) throw new LinksealError('no-links', 'the file is empty; name a playlist or a catalog', { file });
  return { chunks, isWhole: length <= MOST_BYTES };
}

export function inChunks(bytes: Buffer, size: number = CHUNK_SIZE): Buffer[] {
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}
