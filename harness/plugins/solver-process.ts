import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { win32 } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { reasonOf } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { killProcessTree } from '../../core/processes.js';
import { quoted } from '../../core/wording.js';
import { writeLog } from './plugin.js';

const MAX_LINE_LENGTH = 10e6;

/** How long the pipes of a process that has exited are still read. Its own children may hold them open for ever. */
const LAST_OUTPUT_MS = 1000;

/** A packed message begins with a zero and then a count, both as unsigned integers of 32 bits. */
export const PACKED_HEADER_BYTES = 8;

export class SilenceError extends Error {}

export interface Program {
  readonly command: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** Whether what it writes to standard error goes on to ours. */
  readonly showsLogs?: boolean;
  /** This is sent as soon as it starts. */
  readonly opening?: string;
}

/** A child process that exchanges lines, or packed numbers, with the harness. */
export class SolverProcess {
  /** The digest of the market that the process was last sent. */
  marketDigest: string | undefined;
  /** Whether its greeting said that it takes whole fronts. */
  takesFronts = false;
  tasksSent = 0;
  private readonly child: ChildProcessByStdio<Writable, Readable, Readable>;
  private output: Buffer = Buffer.alloc(0);
  private errorTail = '';
  private ending: string | undefined;
  private wake: (() => void) | undefined;
  private readonly isBatch: boolean;

  constructor({ command, env, showsLogs, opening }: Program) {
    const { program, words, isBatch } = launchOf(command);
    this.isBatch = isBatch;
    this.child = spawn(program, words, {
      stdio: 'pipe',
      env,
      shell: false,
      windowsVerbatimArguments: isBatch,
    });
    const end = (reason: string): void => {
      this.ending ??= reason;
      this.wake?.();
    };
    this.child.on('error', (error) => {
      end(`it could not be started: ${reasonOf(error)}`);
    });
    const noteExit = (code: number | null, signal: string | null): void => {
      const lastWords = this.errorTail.trim().split('\n').slice(-1)[0];
      end(`it ended with ${signal ?? `code ${String(code)}`}${lastWords ? `: ${lastWords}` : ''}`);
    };
    this.child.on('close', noteExit);
    this.child.on('exit', (code, signal) => setTimeout(noteExit, LAST_OUTPUT_MS, code, signal).unref());
    // A broken pipe is reported as the end of the process.
    this.child.stdin.on('error', () => undefined);
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.errorTail = (this.errorTail + text).slice(-2000);
      if (showsLogs) writeLog(text);
    });
    this.child.stdout.on('data', (bytes: Buffer) => {
      if (this.output.length > MAX_LINE_LENGTH)
        end('it wrote more than 10 MB without being asked, or without ending a line');
      else this.output = this.output.length === 0 ? bytes : Buffer.concat([this.output, bytes]);
      this.wake?.();
    });
    if (opening !== undefined) this.send(opening);
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  send(message: string | Buffer): void {
    this.child.stdin.write(message);
  }

  /** The next line that is not blank. Rejects if the process ends, or is silent for too long. */
  nextLine(seconds = Infinity): Promise<string> {
    return this.next(seconds, () => this.takeLine());
  }

  /** The next line, or the coordinates in the next packed message, whose points have `dimension` of them each. */
  nextMessage(seconds: number, dimension: number): Promise<string | Float64Array> {
    return this.next(seconds, () => this.takeLine('until packed') ?? this.takePacked(dimension));
  }

  private async next<Message>(seconds: number, take: () => Message | undefined): Promise<Message> {
    const deadline = performance.now() + 1000 * seconds;
    for (;;) {
      const message = take();
      if (message !== undefined) return message;
      if (this.ending !== undefined) throw new Error(this.ending);
      if (performance.now() >= deadline) throw new SilenceError(`it was silent for ${seconds} s`);
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (seconds < Infinity) timer = setTimeout(resolve, Math.min(deadline - performance.now(), 60_000));
      });
      clearTimeout(timer);
    }
  }

  private takeLine(limit?: 'until packed'): string | undefined {
    while (this.output.length > 0 && !(limit && this.output[0] === 0)) {
      const end = this.output.indexOf('\n');
      if (end < 0) break;
      const line = this.output.toString('utf8', 0, end).trimStart();
      this.output = this.output.subarray(end + 1);
      if (line !== '') return line;
    }
    return undefined;
  }

  private takePacked(dimension: number): Float64Array | undefined {
    const { output } = this;
    if (output.length < PACKED_HEADER_BYTES || output[0] !== 0) return undefined;
    const count = output.readUInt32LE(4) * dimension;
    if (8 * count > MAX_LINE_LENGTH) throw new Error('it began a packed message of more than 10 MB');
    const end = PACKED_HEADER_BYTES + 8 * count;
    if (output.length < end) return undefined;
    this.output = output.subarray(end);
    const start = output.byteOffset + PACKED_HEADER_BYTES;
    return start % 8 === 0
      ? new Float64Array(output.buffer, start, count)
      : new Float64Array(output.buffer.slice(start, start + 8 * count));
  }

  /**
   * Kills the process and its descendants, since one that hangs would hold a core for ever. The descendants of an idle
   * process are spared, so that a solver behind a script can exit cleanly when its input ends. A batch file's are
   * never spared, since ending cmd.exe alone would leave the solver that it started running.
   */
  kill({ isIdle = false } = {}): void {
    const { pid, exitCode, signalCode } = this.child;
    if ((!isIdle || this.isBatch) && pid !== undefined && (exitCode ?? signalCode) === null)
      killProcessTree(pid);
    this.child.kill('SIGKILL');
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
  }
}

/** Starts a process only to read its first output, and kills it afterwards. */
export async function probe<Result>(
  program: Program,
  read: (solver: SolverProcess) => Promise<Result>,
): Promise<Result> {
  const solver = new SolverProcess(program);
  try {
    const result = await read(solver);
    solver.kill({ isIdle: true });
    return result;
  } catch (error) {
    solver.kill();
    throw error;
  }
}

/** What to give to `spawn`. */
export interface Launch {
  readonly program: string;
  readonly words: readonly string[];
  /** For a batch file, the words are already quoted, and the solver is a child of cmd.exe. */
  readonly isBatch: boolean;
}

interface System {
  readonly platform: string;
  readonly env: NodeJS.ProcessEnv;
  readonly isFile: (path: string) => boolean;
}

export function isBatchFile(program: string): boolean {
  return /\.(?:bat|cmd)$/i.test(program);
}

/** Windows runs a batch file only through cmd.exe. Every other command is started without a shell. */
export function launchOf(
  [program, ...words]: readonly string[],
  system: System = { platform: process.platform, env: process.env, isFile },
): Launch {
  const batchFile = system.platform === 'win32' ? batchFileOf(program, system) : undefined;
  if (batchFile === undefined) return { program, words, isBatch: false };
  const line = [win32.normalize(batchFile), ...words].map(quotedForCmd).join(' ');
  // /d skips AutoRun commands, /v:off leaves "!" as it is, and /s takes off the outer quotes and no others.
  return {
    program: system.env.ComSpec ?? 'cmd.exe',
    words: ['/d', '/v:off', '/s', '/c', `"${line}"`],
    isBatch: true,
  };
}

/** A name with no extension, such as `conda` or `npx`, may be a batch file too, where no program has that name. */
function batchFileOf(program: string, system: System): string | undefined {
  const folders = /[/\\]/.test(program) ? [''] : ['', ...(system.env.PATH ?? '').split(';')];
  const find = (...extensions: string[]): string | undefined =>
    folders
      .flatMap((folder) => extensions.map((one) => win32.join(folder.replaceAll('"', ''), program + one)))
      .find(system.isFile);
  if (isBatchFile(program)) return find('') ?? program;
  return find('.com', '.exe') === undefined ? find('.bat', '.cmd') : undefined;
}

/** Within quotes, cmd.exe takes every character as text, except those that are refused here. */
function quotedForCmd(word: string): string {
  if (/["%\r\n]/.test(word)) {
    throw new Error(
      `cmd.exe, which runs a batch file, would change ${quoted(word)}, since it has a double quote, a % or a line break; ` +
        'give that text under "parameters", or name the program that the batch file starts',
    );
  }
  // The program that gets the word would take a backslash before the closing quote for an escape.
  return /^[\w.:/\\-]+$/.test(word) ? word : `"${word.replace(/\\+$/, '$&$&')}"`;
}
