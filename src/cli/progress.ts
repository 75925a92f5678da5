import type CliProgress from 'cli-progress';
import { lazyPackage } from '../lazy.js';
import type { Progress } from '../run/run-on-files.js';
import { describeDuration } from '../time/duration.js';

const cliProgress = lazyPackage<typeof CliProgress>('cli-progress');
/** Shorter runs are over before a bar could be read. */
const DELAY_MILLISECONDS = 500;

/** Shows a long run's rate and time left on the terminal. */
export class ProgressBar {
  private readonly started = Date.now();
  private bar: CliProgress.SingleBar | undefined;

  readonly update = ({ bytes, totalBytes }: Progress): void => {
    const elapsed = Date.now() - this.started;
    if (elapsed < DELAY_MILLISECONDS || bytes === 0) return;
    const figures = {
      read: (bytes / 1e6).toFixed(0),
      rate: (bytes / 1e3 / elapsed).toFixed(1),
      left: describeDuration(Math.ceil((Math.max(totalBytes - bytes, 0) / bytes) * (elapsed / 1000))),
    };
    if (this.bar) {
      this.bar.update(bytes, figures);
      return;
    }
    const { SingleBar, Presets } = cliProgress();
    const format = totalBytes > 0 ? '{bar} {percentage}%  {rate} MB/s  {left} left' : '{read} MB  {rate} MB/s';
    this.bar = new SingleBar({ format, barsize: 30, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
    this.bar.start(totalBytes, bytes, figures);
  };

  stop(): void {
    this.bar?.stop();
  }
}
