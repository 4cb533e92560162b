import { SingleBar } from 'cli-progress';
import type { Progress } from '../run-experiment.js';

const BAR_WIDTH = 30;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** On standard error: redrawn in a terminal, and a line now and then in a log. The time left goes by estimated work. */
export function progressBar(): { update: (progress: Progress) => void; stop: () => void } {
  let latest: Progress | undefined;
  let start = 0;
  const format = (): string => {
    const { finished = 0, total = 0, failed = 0, fraction = 0, optima } = latest ?? {};
    const elapsed = (performance.now() - start) / 1000;
    // How long a proof takes cannot be told beforehand.
    const left =
      optima && optima.finished < optima.total
        ? `, ${optima.finished}/${optima.total} reference optima`
        : fraction > 0.005 || (elapsed > 30 && fraction > 0)
          ? `, about ${duration(elapsed / fraction - elapsed)} left`
          : '';
    const bar = '█'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    return `${bar} ${Math.floor(100 * fraction)}%  ${finished}/${total} tasks${failed > 0 ? `, ${failed} failed` : ''}${finished < total ? left : ` in ${duration(elapsed)}`}`;
  };
  const bar = new SingleBar({
    format,
    fps: 5,
    noTTYOutput: true,
    notTTYSchedule: 15_000,
    linewrap: true,
    gracefulExit: false,
  });
  return {
    update: (progress) => {
      const isFirst = latest === undefined;
      latest = progress;
      if (!isFirst) return;
      start = performance.now();
      bar.start(progress.total, 0);
    },
    stop: () => {
      if (latest) bar.stop();
    },
  };
}
