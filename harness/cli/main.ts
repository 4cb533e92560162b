#!/usr/bin/env node
import yargs from 'yargs';
import { codeOf, InputError, messageOf } from '../../datasets/input-error.js';
import { packageVersion } from '../environment.js';
import { UnfinishedError } from '../unfinished-error.js';
import { register } from './command.js';
import { Interrupted } from './interrupt.js';
import { EXIT, say } from './output.js';
import * as usage from './usage.js';

const parser = yargs(process.argv.slice(2))
  .scriptName('frontier-bench')
  .usage('Benchmarks for cardinality-constrained portfolio optimisation.\n\nUsage: $0 <command> [options]')
  .epilogue('Exit codes: 0 fine, 1 regression, 2 bad input, 3 tasks failed or missing, 130 interrupted.')
  .parserConfiguration({
    'camel-case-expansion': false,
    'dot-notation': false,
    'parse-positional-numbers': false,
  })
  .locale('en')
  .version(packageVersion())
  .alias('help', 'h')
  .wrap(Math.min(100, process.stdout.columns || 100))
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

/** Node's own exit code for a crash is 1, which here must mean a regression and nothing else. */
function explain(error: unknown): number {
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

// A reader such as `head` may stop listening, and that is no fault.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? undefined : explain(error)));
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(explain(error)));

try {
  await parser.parseAsync();
} catch (error) {
  process.exitCode = explain(error);
}
