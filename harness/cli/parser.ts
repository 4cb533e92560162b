import yargs, { type Argv } from 'yargs';
import { InputError } from '../../datasets/input-error.js';
import { packageVersion } from '../environment.js';
import { register } from './command.js';
import * as usage from './usage.js';

/** Every command. `width` is that of the help. */
export function createParser(width: number): Argv {
  const parser = yargs()
    .scriptName('frontier-bench')
    .usage('Benchmarks for cardinality-constrained portfolio optimisation.\n\nUsage: $0 <command> [options]')
    .epilogue('Exit codes: 0 fine, 1 regression, 2 bad input, 3 tasks failed or missing, 130 interrupted.')
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
    })
    .usageConfiguration({ 'hide-types': true })
    .locale('en')
    .version(packageVersion())
    .alias('help', 'h')
    .wrap(width)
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

  register(parser, usage.reproduce, () => import('./commands/reproduce.js'));
  register(parser, usage.run, () => import('./commands/run.js'));
  register(parser, usage.report, () => import('./commands/report.js'));
  register(parser, usage.compare, () => import('./commands/compare.js'));
  register(parser, usage.check, () => import('./commands/check.js'));
  register(parser, usage.bench, () => import('./commands/bench.js'));
  register(parser, usage.solve, () => import('./commands/solve.js'));
  parser.command('data', 'List, fetch or describe markets', (data) => {
    register(data, usage.dataList, () => import('./commands/data-list.js'));
    register(data, usage.dataFetch, () => import('./commands/data-fetch.js'));
    register(data, usage.dataDescribe, () => import('./commands/data-describe.js'));
    return data.demandCommand(1, 'data takes list, fetch or describe');
  });
  register(parser, usage.merge, () => import('./commands/merge.js'));
  register(parser, usage.worker, () => import('./commands/worker.js'));

  return parser;
}
