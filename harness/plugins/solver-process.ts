import { spawn, spawnSync, type ChildProcessByStdio } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { reasonOf } from '../../core/errors.js';
import { launchOf } from './launch.js';

const MAX_LINE_LENGTH = 10e6;

export class SilenceError extends Error {}

/** A child process that is sent a line and answers with a line. */
export class SolverProcess {
  /** The market that it was last sent. */
  marketDigest: string | undefined;
  /** As its greeting says. */
  takesFronts = false;
  private readonly child: ChildProcessByStdio<Writable, Readable, Readable>;
  private output = '';
  private errorTail = '';
  private ending: string | undefined;
  private wake: (() => void) | undefined;
  private readonly isBatch: boolean;

  constructor(command: readonly string[]) {
    const { program, words, isBatch } = launchOf(command);
    this.isBatch = isBatch;
    this.child = spawn(program, words, { stdio: 'pipe', shell: false, windowsVerbatimArguments: isBatch });
    const end = (reason: string): void => {
      this.ending ??= reason;
      this.wake?.();
    };
    this.child.on('error', (error) => {
      end(`it could not be started: ${reasonOf(error)}`);
    });
    this.child.on('close', (code, signal) => {
      const lastWords = this.errorTail.trim().split('\n').slice(-1)[0];
      end(`it ended with ${signal ?? `code ${String(code)}`}${lastWords ? `: ${lastWords}` : ''}`);
    });
    // A broken pipe is reported as the end of the process.
    this.child.stdin.on('error', () => undefined);
    this.child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (this.errorTail = (this.errorTail + text).slice(-2000)));
    this.child.stdout.setEncoding('utf8').on('data', (text: string) => {
      if (this.output.length > MAX_LINE_LENGTH)
        end('it wrote more than 10 MB without being asked, or without ending a line');
      else this.output += text;
      this.wake?.();
    });
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  send(text: string): void {
    this.child.stdin.write(text);
  }

  /** The next line that is not blank. Rejects if the process ends, or is silent for too long. */
  async nextLine(seconds = Infinity): Promise<string> {
    const deadline = performance.now() + 1000 * seconds;
    for (;;) {
      this.output = this.output.trimStart();
      const end = this.output.indexOf('\n');
      if (end >= 0) {
        const line = this.output.slice(0, end);
        this.output = this.output.slice(end + 1);
        return line;
      }
      if (this.ending !== undefined) throw new Error(this.ending);
      if (performance.now() >= deadline) throw new SilenceError(`it was silent for ${seconds} s`);
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.min(deadline - performance.now(), 60_000));
      });
      clearTimeout(timer);
    }
  }

  kill(): void {
    const { pid, exitCode, signalCode } = this.child;
    // Ending cmd.exe alone would leave the solver that it started running.
    if (this.isBatch && pid !== undefined && (exitCode ?? signalCode) === null)
      spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { stdio: 'ignore' });
    this.child.kill('SIGKILL');
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
  }
}
