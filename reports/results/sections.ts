import { counted } from '../../core/wording.js';
import { FILES, type Manifest } from '../../study/stored/manifest.js';
import type { Analysis } from '../analysis/analysis.js';
import { panelWords, SCENARIO_CHARTS } from '../charts/chart.js';
import { MAX_PANELS } from '../charts/plot.js';
import type { PageBlock, Section } from '../formats/report.js';
import { holdingsTables, type HoldingsSource } from '../tables/holdings-table.js';
import type { Table } from '../tables/model.js';
import { overviewTable, spansScenarios, type Overview } from '../tables/overview-table.js';

// These sections are shared by the reports of folders, comparisons and backtests.

/** The chart across scenarios goes with their table, so this section has all the others. */
export const CHARTS_SECTION: Section = {
  role: 'detail',
  heading: 'Charts',
  blocks: [],
  onPage: (drawn) => drawn.filter(({ name }) => name !== SCENARIO_CHARTS),
};

export function scenarioSection(tables: readonly Table[]): Section {
  return {
    role: 'detail',
    heading: 'Scenarios',
    blocks: tables,
    onPage: (drawn) => drawn.filter(({ name }) => name === SCENARIO_CHARTS),
  };
}

/** Returns the table across scenarios, where there are several. */
export function scenarioTables(overview?: Overview): Table[] {
  return overview && spansScenarios(overview) ? [overviewTable(overview)] : [];
}

export function portfolioBlocks(analysis: Analysis, source: HoldingsSource): PageBlock[] {
  const markets = analysis.markets.slice(0, MAX_PANELS);
  const folds = holdingsTables({ ...analysis, markets }, source);
  if (folds.length === 0) return [];
  return [
    `The first seed of each algorithm${markets.length < analysis.markets.length ? `, on the first ${markets.length} ${panelWords(analysis.series)}` : ''}. ` +
      '"report --format portfolios" exports every holding of every portfolio.',
    ...folds,
  ];
}

/** `data` is what the experiment ran on, and `dataNoun` is what the digests are of. */
export function rerunSection(
  { experiment, environments, kept }: Manifest,
  dataNoun: string,
  data: readonly { name: string; digest: string }[],
): Section {
  const blocks = [
    ...(kept
      ? [
          `The results folder keeps the text of the plug-ins in ${FILES.rerun}/, with the command that runs those copies.`,
        ]
      : []),
    ...experiment.requests.flatMap((request) => [
      'Save this as experiment.json, and run it in a project that has frontier-bench. Every figure but the times will come out the same.',
      {
        code: `${JSON.stringify({ ...request, allowances: experiment.allowances }, null, 2).replace(/\n {4,}|\n {2}(?=[\]}])/g, ' ')}\n\nnpx --no-install frontier-bench run experiment.json`,
      },
    ]),
    ...environments.map(
      ({ package: version, node, cpu, cores, python }) =>
        `Run with frontier-bench ${version} and Node ${node} on ${cpu}, ${counted(cores, 'core')}.` +
        (python
          ? ` Python plug-ins ran on ${[python.interpreter, ...Object.entries(python.packages).map((one) => one.join(' '))].join(', ')}.`
          : ''),
    ),
    `SHA-256 of the ${dataNoun}: ${[...new Set(data.map(({ name, digest }) => `${name} ${digest.slice(0, 12)}`))].join(', ')}.`,
  ];
  return { role: 'detail', heading: 'How to rerun it', blocks: [], onPage: () => blocks };
}
