import yargs, { type Argv, type Options } from 'yargs';
import { InputError } from '../../core/errors.js';
import { packageVersion } from '../environment.js';

const HELP_WIDTH = 100;

const COMMANDS: readonly Listing[] = [
  ['reproduce', "Run the paper's Tables 3-5 and test its claims", () => import('./commands/reproduce.js')],
  ['run [experiment]', 'Run any experiment, or what is left of it', () => import('./commands/run.js')],
  [
    'tune [experiment]',
    'Race a grid of parameters, and confirm the winner',
    () => import('./commands/tune.js'),
  ],
  ['score <files..>', 'Verify and score portfolios made elsewhere', () => import('./commands/score.js')],
  [
    'report <folder>',
    'Tables, a page or an export of a results folder',
    () => import('./commands/report.js'),
  ],
  ['compare <sources..>', 'Test the differences between algorithms', () => import('./commands/compare.js')],
  ['verify <folder>', 'Check every portfolio and figure of a folder', () => import('./commands/verify.js')],
  ['audit <table>', "Judge a paper's table against proven optima", () => import('./commands/audit.js')],
  [
    'leaderboard [algorithm]',
    'Show the leaderboard, or place your algorithm on it',
    () => import('./commands/leaderboard.js'),
  ],
  [
    'backtest <histories..>',
    'Test strategies out of sample, against 1/N',
    () => import('./commands/backtest.js'),
  ],
  ['check [experiment]', 'Fail if quality or speed has regressed', () => import('./commands/check.js')],
  ['bench', 'Time the kernels, the algorithms and the pool', () => import('./commands/bench.js')],
  ['solve <dataset>', 'Print one portfolio', () => import('./commands/solve.js')],
  ['merge <folders..>', 'Join the results folders of shards', () => import('./commands/merge.js')],
  ['worker [experiment]', 'Run tasks from a Redis queue', () => import('./commands/worker.js')],
];

const DATA_COMMANDS: readonly Listing[] = [
  ['list', 'The named markets, and whether they are here', () => import('./commands/data-list.js')],
  [
    'fetch [markets..]',
    'Download the OR-Library files and check their digests',
    () => import('./commands/data-fetch.js'),
  ],
  [
    'describe <dataset>',
    'Show what is understood of a market or a file',
    () => import('./commands/data-describe.js'),
  ],
];

export async function runCommandLine(words: readonly string[]): Promise<void> {
  const parser = yargs()
    .scriptName('frontier-bench')
    .usage('Benchmarks for cardinality-constrained portfolio optimisation.\n\nUsage: $0 <command> [options]')
    .epilogue('Exit codes: 0 fine, 1 regression, 2 bad input, 3 results failed or missing, 130 interrupted.')
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
    })
    .usageConfiguration({ 'hide-types': true })
    .locale('en')
    .version(packageVersion())
    .alias('help', 'h')
    .wrap(Math.min(HELP_WIDTH, process.stdout.columns || HELP_WIDTH))
    .demandCommand(1, 'name a command')
    .strict()
    .exitProcess(false)
    .fail((message: string | null, error: Error | undefined) => {
      if (message === null && error) throw error;
      throw new InputError(
        error?.message.startsWith('--')
          ? error.message
          : `${String(message).replace(/\s+/g, ' ')} (see --help)`,
      );
    });

  for (const listing of COMMANDS) register(parser, listing);
  parser.command('data', 'List, fetch or describe markets', (data) => {
    for (const listing of DATA_COMMANDS) register(data, listing);
    return data.demandCommand(1, 'data takes list, fetch or describe');
  });
  try {
    await parser.parseAsync(words);
  } catch (error) {
    // yargs wraps what a flag's conversion throws, and skips `fail` for a command that is loaded late.
    throw error instanceof Error && error.name === 'YError' ? new InputError(error.message) : error;
  }
}

/** Each file in `commands/` exports its flags and the function that runs it. */
interface CommandModule {
  readonly command: {
    readonly flags: Record<string, Options>;
    readonly positionals?: Readonly<Record<string, string>>;
    readonly example?: string;
  };
  readonly default: (values: never) => Promise<void> | void;
}

/** A command's line in the general help. The command's own file is loaded only when it is named. */
type Listing = readonly [usage: string, summary: string, load: () => Promise<CommandModule>];

function register(parser: Argv, [usage, summary, load]: Listing): void {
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
