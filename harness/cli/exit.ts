import { codeOf, InputError, messageOf, UnfinishedError } from '../../core/errors.js';
import { EXIT, say } from './output.js';

/** Node's own exit code for a crash is 1, which here must mean a regression and nothing else. */
export function explain(error: unknown): number {
  if (error instanceof Interrupted) {
    say(error.message);
    return EXIT.interrupted;
  }
  if (error instanceof InputError || error instanceof UnfinishedError) {
    say(`error: ${error.message}`);
    return error instanceof InputError ? EXIT.badInput : EXIT.unfinished;
  }
  if (error instanceof Error && 'syscall' in error) {
    say(`error: ${error.message}`);
    return EXIT.unfinished;
  }
  say('This is a bug in frontier-bench:');
  ((error instanceof Error ? error.stack : undefined) ?? messageOf(error)).split('\n').forEach(say);
  return EXIT.bug;
}

/** Runs the program, and turns whatever stops it into a message and an exit code. */
export async function withExitCode(program: () => Promise<unknown>): Promise<void> {
  // A reader such as `head` may stop listening, and that is no fault.
  process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : explain(error)));
  process.stderr.on('error', () => undefined);
  process.on('uncaughtException', (error) => process.exit(explain(error)));

  try {
    await program();
  } catch (error) {
    process.exitCode = explain(error);
  }
}

export class Interrupted extends Error {}

/** Runs `work` with a signal that Ctrl-C or SIGTERM aborts. A second Ctrl-C ends the process outright. */
export async function interruptible<T>(
  advice: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => {
    controller.abort(new Interrupted(`Interrupted. ${advice}`));
  };
  process.once('SIGINT', abort).once('SIGTERM', abort);
  try {
    const result = await work(controller.signal);
    controller.signal.throwIfAborted();
    return result;
  } finally {
    process.off('SIGINT', abort).off('SIGTERM', abort);
  }
}
