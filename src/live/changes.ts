import { type FSWatcher, watch } from 'node:fs';

/** File events are lost on network mounts and in containers, so the files are looked at this often anyway. */
const POLL_MILLISECONDS = 500;
/** A rewrite is a burst of events; this lets it finish. */
const SETTLE_MILLISECONDS = 25;

/** Says when it is worth looking at some folders again. */
export class Changes {
  private readonly watchers = new Map<string, FSWatcher>();
  private hasChanged = false;
  private wake: (() => void) | undefined;

  constructor(private readonly signal: AbortSignal | undefined) {
    signal?.addEventListener('abort', this.notice);
  }

  private readonly notice = (): void => {
    this.hasChanged = true;
    this.wake?.();
  };

  /** Watches these folders, and no others. */
  follow(folders: ReadonlySet<string>): void {
    for (const folder of this.watchers.keys()) if (!folders.has(folder)) this.drop(folder);
    for (const folder of folders) {
      if (this.watchers.has(folder)) continue;
      try {
        this.watchers.set(
          folder,
          watch(folder, this.notice).on('error', () => this.drop(folder)),
        );
      } catch {
        // Polling covers a folder that cannot be watched.
      }
    }
  }

  async next(): Promise<void> {
    if (!this.hasChanged) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, POLL_MILLISECONDS);
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MILLISECONDS));
    this.hasChanged = false;
  }

  close(): void {
    this.follow(new Set());
    this.signal?.removeEventListener('abort', this.notice);
  }

  private drop(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }
}
