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
