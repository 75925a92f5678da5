/** Where a document's output goes. */
export interface Sink {
  /** Takes bytes that are only valid during the call. The promise, if any, asks the writer to wait. */
  write(bytes: Buffer): Promise<void> | undefined;
  /** The output is whole and verified. */
  commit(): Promise<void> | undefined;
  /** Takes back all that can be taken back. Never fails. */
  discard(): void;
}

export const NO_SINK: Sink = { write: () => undefined, commit: () => undefined, discard: () => {} };
