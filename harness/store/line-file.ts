import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { reasonOf, UnfinishedError } from '../../core/errors.js';
import { retryWhileBusy } from '../../core/files.js';

/** A file written a line at a time, each handed to the system before the next task is taken. */
export class LineFile {
  private readonly descriptor: number;

  constructor(
    private readonly path: string,
    mode: 'a' | 'w',
  ) {
    this.descriptor = this.guarded(() => retryWhileBusy(() => openSync(path, mode)));
  }

  write(line: string): void {
    const bytes = Buffer.from(`${line}\n`);
    this.guarded(() => {
      for (let written = 0; written < bytes.length;) written += writeSync(this.descriptor, bytes, written);
    });
  }

  close(): void {
    try {
      this.guarded(() => {
        fsyncSync(this.descriptor);
      });
    } finally {
      closeSync(this.descriptor);
    }
  }

  private guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new UnfinishedError(`cannot write ${this.path}: ${reasonOf(error)}`, { cause: error });
    }
  }
}
