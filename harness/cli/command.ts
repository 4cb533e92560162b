import type { Argv, Options } from 'yargs';
import type { Values } from './shared-flags.js';

/**
 * A command as `--help` knows it. Its work is in a module of the same name under `commands/`, which is imported only
 * when it runs, so that the help does not wait for the whole program to load.
 */
export interface Command<Flags extends Record<string, Options>> {
  readonly usage: string;
  readonly summary: string;
  readonly flags: Flags;
  readonly positionals?: Readonly<Record<string, string>>;
  readonly example?: string;
}

export type Arguments<Of extends { flags: Record<string, Options> }, Positionals = unknown> = Values<
  Of['flags']
> &
  Positionals;

// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- inferred from the command's module
export function register<Flags extends Record<string, Options>, Positionals>(
  parser: Argv,
  { usage, summary, flags, positionals = {}, example }: Command<Flags>,
  load: () => Promise<{ default: (values: Values<Flags> & Positionals) => Promise<void> | void }>,
): void {
  parser.command(
    usage,
    summary,
    (own) => {
      for (const [name, describe] of Object.entries(positionals))
        own.positional(name, { type: 'string', describe });
      if (example !== undefined) own.epilogue(`Example: frontier-bench ${example}`);
      return own.options(flags);
    },
    async (values) => {
      (await import('./check-outputs.js')).checkOutputs(values);
      await (await load()).default(values as unknown as Values<Flags> & Positionals);
    },
  );
}
