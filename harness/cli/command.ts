import type { Argv, Options } from 'yargs';
import type { Values } from './shared-flags.js';

/** What each file of `commands/` exports. */
interface CommandModule {
  readonly command: {
    readonly flags: Record<string, Options>;
    readonly positionals?: Readonly<Record<string, string>>;
    readonly example?: string;
  };
  readonly default: (values: never) => Promise<void> | void;
}

/** A line of the general help. The command's own file is loaded only when it is named. */
export type Listing = readonly [usage: string, summary: string, load: () => Promise<CommandModule>];

export type Arguments<Of extends { flags: Record<string, Options> }, Positionals = unknown> = Values<
  Of['flags']
> &
  Positionals;

export function register(parser: Argv, [usage, summary, load]: Listing): void {
  parser.command(
    usage,
    summary,
    async (own) => {
      const { flags, positionals = {}, example } = (await load()).command;
      for (const [name, describe] of Object.entries(positionals))
        own.positional(name, { type: 'string', describe });
      if (example !== undefined) own.epilogue(`Example: frontier-bench ${example}`);
      return own.options(flags);
    },
    async (values) => {
      const { withOutputsChecked } = await import('./check-outputs.js');
      await withOutputsChecked(values, async () => (await load()).default(values as never));
    },
  );
}
