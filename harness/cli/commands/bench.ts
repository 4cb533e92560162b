import { counted } from '../../../core/wording.js';
import { isFetched } from '../../../datasets/load.js';
import { NAMED_MARKETS } from '../../../datasets/orlib/catalogue.js';
import { FORMATS, toJson } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { fixedCell, numberCell } from '../../../reports/tables/cells.js';
import { row } from '../../../reports/tables/model.js';
import { BENCH_LAMBDA, BENCH_SUITES, runBenchmarks } from '../../bench/suites.js';
import { currentEnvironment } from '../../environment.js';
import { choices, number, text, type Arguments } from '../flags.js';
import { deliver } from '../output.js';
import { dataDirFlag, outputFlags } from '../shared-flags.js';

const BENCH_FORMATS = [...FORMATS, 'github-action-benchmark', 'github'] as const;

export const command = {
  flags: {
    ...choices('only', 'suites to run', BENCH_SUITES),
    ...text('dataset', 'the market (default dax, or synthetic-85 without the data)'),
    ...number('time', 'seconds for each measurement (default 0.5)', { min: 0.001 }),
    ...number('threads', 'the most that pool scaling tries', { min: 1, max: 1024, integer: true }),
    ...dataDirFlag,
    ...outputFlags(BENCH_FORMATS),
  },
};

export default async function bench(flags: Arguments<typeof command>): Promise<void> {
  const { threads, only: suites = BENCH_SUITES, time = 0.5, 'data-dir': dataDir } = flags;
  const hasDax = NAMED_MARKETS.some((market) => market.name === 'dax' && isFetched(market, dataDir));
  const { dataset = hasDax ? 'dax' : 'synthetic-85' } = flags;
  const measurements = await runBenchmarks({ dataset, dataDir, suites, threads, milliseconds: 1000 * time });

  const environment = currentEnvironment();
  const groups = BENCH_SUITES.filter((suite) => suites.includes(suite)).map((heading) => ({
    heading,
    rows: measurements
      .filter(({ section }) => section === heading)
      .map(({ name, value, unit, margin, samples, note = '' }) =>
        row(
          name,
          fixedCell(value, value < 20 ? 2 : 0),
          unit,
          fixedCell(margin, 1),
          numberCell(samples),
          note,
        ),
      ),
  }));
  const table = {
    title: `${dataset}, λ = ${BENCH_LAMBDA}, K = 10`,
    columns: ['', 'median', 'unit', '± %', 'samples', 'note'],
    groups,
    notes: [
      `Node ${environment.node} on ${environment.cpu}, ${counted(environment.cores, 'core')}. Growth is on synthetic markets. Compare times only within one run.`,
    ],
  };
  const report = plainReport({ title: 'Speed', blocks: [table] }, { dataset, environment, measurements });
  const github = (): string[] => [
    toJson(
      measurements.map(({ section, name, unit, value, margin }) => ({
        name: `${section}: ${name}`,
        unit,
        value,
        range: `± ${margin.toFixed(1)}%`,
      })),
    ),
  ];
  await deliver({ ...report, exports: { 'github-action-benchmark': github, github } }, flags);
}
