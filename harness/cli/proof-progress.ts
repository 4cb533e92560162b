import { percentText } from '../../reports/analysis/unproven.js';
import { say } from './output.js';

/** A log gets a line this often at most, where a terminal's line is redrawn. */
export const LOG_MILLISECONDS = 15_000;

/** Describes the long proofs that are running, by how far each one's bound is from its portfolio. */
export function gapsText(gaps: readonly number[]): string {
  const widest = Math.max(...gaps);
  const gap = Number.isFinite(widest) ? percentText(widest) : 'unknown';
  return gaps.length > 1 ? `${gaps.length} long proofs, widest gap ${gap}` : `proving, gap ${gap}`;
}

/** Shows a long proof on standard error, for a command that has no progress bar. The last call clears the line. */
export function proofLine(): (gaps: readonly number[]) => void {
  const start = performance.now();
  let logged = -Infinity;
  return (gaps) => {
    const now = performance.now();
    const line = gaps.length > 0 ? `After ${Math.round((now - start) / 1000)} s: ${gapsText(gaps)}` : '';
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
    else if (line !== '' && now - logged >= LOG_MILLISECONDS) {
      logged = now;
      say(line);
    }
  };
}
