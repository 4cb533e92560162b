// Runs whatever is missing of the published experiments into results/, then writes docs/results, docs/charts and the
// tables between the markers of two pages: node scripts/write-reproduction.js [PART...]
// The part board=de,moead runs only those algorithms, and replaces their rows of the published boards.
// The part protocol=NAME publishes only that protocol: its optima, its two boards and the leaderboard's page.
// With either, --budget evaluations or --budget time publishes only those boards, and --protocols a,b narrows board.
// A call that was interrupted resumes from its folders in results/.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync, gzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { mean } from 'simple-statistics';
import { hypervolume } from '../dist/algorithms/problem/front.js';
import { rebase } from '../dist/harness/inputs/file.js';
import { analyse } from '../dist/reports/analysis/analyse.js';
import { boardObservations, COST_TO_TARGETS } from '../dist/reports/analysis/goals/board-figures.js';
import { INDICATORS } from '../dist/reports/analysis/indicators.js';
import { observationsOf } from '../dist/reports/analysis/observations.js';
import { selectAnalysis } from '../dist/reports/analysis/selection.js';
import { BOARD_BUDGETS, isPublished, PROTOCOLS } from '../dist/reports/comparison/protocols.js';
import { csvLine } from '../dist/reports/formats/csv.js';
import { markdownTable, toMarkdown } from '../dist/reports/formats/markdown.js';
import { documentOf } from '../dist/reports/formats/report.js';
import { optimalPortfolios } from '../dist/reports/goals/exports.js';
import { goalResults } from '../dist/reports/goals/report.js';
import { jointVerdict, testClaims, verdictOf } from '../dist/reports/paper/claims.js';
import { VERDICTS_FILE, verdictsOfRuns } from '../dist/reports/paper/stored-verdicts.js';
import { tidyCsv } from '../dist/reports/results/exports.js';
import { resultsContents } from '../dist/reports/results/contents.js';
import { fixedCell, meanSdCell } from '../dist/reports/tables/cells.js';
import { row } from '../dist/reports/tables/model.js';
import { headlineChart } from './headline-chart.js';

const { values: flags, positionals } = parseArgs({
  options: { budget: { type: 'string' }, protocols: { type: 'string' } },
  allowPositionals: true,
});
if (flags.budget !== undefined && !BOARD_BUDGETS.includes(flags.budget))
  throw new Error(`--budget takes ${BOARD_BUDGETS.join(' or ')}`);

const MARKETS = ['hang-seng', 'dax', 'ftse', 'sp100', 'nikkei'];
const FIVE = `--datasets ${MARKETS.join()}`;
const EXPERIMENTS = {
  equal: 'reproduce --seeds 30',
  truncated: 'reproduce --budget truncated --table 3,4 --seeds 30',
  paper: 'reproduce --budget paper --seeds 10 --lambdas 11',
  sweep: 'reproduce --sweep --seeds 10',
  chang: `run --algorithms ga,ts,sa ${FIVE} --lambdas 50 --budget paper --seeds 30`,
  'exact-fronts': `run --front --algorithms exact --no-optima ${FIVE} --cardinality 1..10,10`,
  pard: 'run --algorithms exact --no-optima',
};

/** Anagnostopoulos and Mamanis (2011): the box of their hypervolume, and their results as read off a bar chart. */
const THEIR_FRONTS = {
  variances: [
    [0.000578, 0.005253],
    [0.00013, 0.00312],
    [0.000185, 0.001668],
    [0.00012, 0.003233],
    [0.00027, 0.0018],
  ],
  returns: [
    [0.00234, 0.01195],
    [0.0014, 0.0108],
    [0.00211, 0.00903],
    [0.00156, 0.01],
    [-0.00034, 0.00437],
  ],
  nsga2: [0.7046, 0.8091, 0.7183, 0.7907, 0.806],
  spea2: [0.7048, 0.8095, 0.7187, 0.791, 0.8063],
};

const program = (...words) =>
  execFileSync(process.execPath, ['dist/harness/cli/main.js', ...words], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });

/** Runs an experiment and analyses it. Times belong to the machine and its load, so they are dropped unless they are the budget. */
function resultsOf(name, ...more) {
  program(...(EXPERIMENTS[name]?.split(' ') ?? []), ...more, '--out', `results/${name}`);
  const analysis = analyse(`results/${name}`);
  if (analysis.manifest.experiment.seconds === undefined)
    for (const { indicators } of analysis.series) indicators.seconds.fill(NaN);
  return analysis;
}

function boardResults(protocol, isTimed, only) {
  const { experiment: problem, baselines, seeds, timedSeeds, seconds, otherRuns } = PROTOCOLS[protocol];
  const name = ['board', protocol, ...(isTimed ? ['time'] : []), ...(only ?? [])].join('-');
  const algorithms = baselines.filter((one) =>
    only ? only.includes(one) : isTimed || !otherRuns?.baselines.includes(one),
  );
  if (algorithms.length === 0) return undefined;
  const experiment = {
    ...problem,
    algorithms,
    seeds,
    ...(isTimed && { seconds, seeds: timedSeeds, evaluations: undefined }),
  };
  mkdirSync('results', { recursive: true });
  writeFileSync(`results/${name}.json`, JSON.stringify(rebase(experiment, '.', 'results')));
  return resultsOf(name, 'run', `results/${name}.json`);
}

/** The stored table with the rows of some algorithms taken from a fresh one. A column that one of them lacks is blank. */
function withRowsReplaced(stored, fresh, algorithms) {
  const [old, young] = [stored, fresh].map((text) =>
    Papa.parse(text, { header: true, skipEmptyLines: true }),
  );
  const columns = [...new Set([...old.meta.fields, ...young.meta.fields])];
  const rows = [...old.data.filter(({ algorithm }) => !algorithms.includes(algorithm)), ...young.data];
  return `${Papa.unparse(rows, { columns, newline: '\n' })}\n`;
}

/** Writes a board's runs. Given some algorithms, it replaces only their rows. */
function writeRuns(file, analysis, observations, algorithms) {
  const fresh = [...tidyCsv(analysis, observations)].join('');
  const text = algorithms
    ? withRowsReplaced(gunzipSync(readFileSync(file)).toString(), fresh, algorithms)
    : fresh;
  writeFileSync(file, gzipSync(text, { level: 9 }));
}

function writeBoards(protocols, only) {
  for (const protocol of protocols) {
    for (const budget of flags.budget ? [flags.budget] : BOARD_BUDGETS) {
      // A board that is not published has no rows to replace.
      if (only && !isPublished(protocol, budget)) continue;
      const isTimed = budget === 'time';
      const analysis = boardResults(protocol, isTimed, only);
      if (!analysis) continue;
      // Only a run with one goal can be measured again when a better portfolio is found.
      const hasOneGoal =
        analysis.kind === 'goals' && analysis.markets.every(({ goals }) => goals.length === 1);
      if (!hasOneGoal && !isAllProven(analysis))
        throw new Error(`not every optimum of ${protocol} is proven`);
      const file = PROTOCOLS[protocol][isTimed ? 'timedRuns' : 'runs'];
      writeRuns(file, analysis, boardObservations(analysis), only);
    }
  }
  program('leaderboard', '--output', 'docs/results/leaderboard.md');
}

function checkedProtocols(names) {
  if (names.length === 0 || !names.every((name) => Object.hasOwn(PROTOCOLS, name)))
    throw new Error(`the protocols are ${Object.keys(PROTOCOLS).join(', ')}`);
  return names;
}

function publishProtocols(names = []) {
  checkedProtocols(names);
  execFileSync(process.execPath, ['scripts/write-optima.js', ...names], { stdio: 'inherit' });
  writeBoards(names);
}

function writeReport(name, analysis) {
  const contents = resultsContents(analysis, goalResults, 'document', { isMarked: false });
  writeFileSync(`docs/results/${name}.md`, toMarkdown(documentOf(contents)));
  return analysis;
}

function writeBetweenMarkers(page, columns, groups, marker = 'table') {
  const table = markdownTable({ columns, groups, notes: [] });
  const text = readFileSync(page, 'utf8');
  writeFileSync(
    page,
    text.replace(new RegExp(`(?<=<!-- ${marker} -->)[^]*?(?=<!-- end -->)`), `\n\n${table}\n\n`),
  );
}

function writeOptima(name, analysis, goal) {
  const assets = new Map(
    Array.from(optimalPortfolios(analysis), ({ reference, record }) => [reference, record.assets.join(' ')]),
  );
  const lines = analysis.optima.flatMap(({ instance: { tags }, references }) =>
    references.map((one) => {
      const { objective, bound, proven, variance } = one;
      return [
        tags.dataset,
        tags.minEntropy,
        one[goal],
        objective,
        bound,
        String(proven),
        one.return,
        variance,
        assets.get(one),
      ];
    }),
  );
  const header = [
    'dataset',
    'minEntropy',
    goal,
    'objective',
    'bound',
    'proven',
    'return',
    'variance',
    'assets',
  ];
  writeCsv(name, header, lines);
}

function isAllProven({ optima, exactFronts }) {
  return (
    optima.every(({ references }) => references.every(({ proven }) => proven)) &&
    exactFronts.every(({ isClosed }) => isClosed)
  );
}

function writeCsv(name, header, lines) {
  writeFileSync(`docs/results/${name}.csv`, [header, ...lines].map(csvLine).join(''));
}

function measureCell({ evidence, onOtherMeasures }, indicator) {
  const own = [...evidence, ...onOtherMeasures].filter((one) => one.indicator === indicator);
  const count = (wanted) =>
    own.flatMap(({ byMarket }) => byMarket).filter(({ finding }) => finding === wanted).length;
  return `${jointVerdict(own.map((one) => verdictOf([one])))} ${count('better')}–${count('worse')}`;
}

const PARTS = {
  async equal() {
    const analysis = resultsOf('equal');
    writeReport('equal', analysis);
    writeFileSync('docs/results/indicators.csv', [...tidyCsv(analysis)].join(''));
    writeFileSync(
      VERDICTS_FILE,
      `${JSON.stringify(verdictsOfRuns([...observationsOf(analysis)]), null, 2)}\n`,
    );
    writeFileSync('docs/charts/gap-dax.svg', headlineChart(analysis));
  },

  budgets() {
    const [equal, truncated, paper] = ['equal', 'truncated', 'paper'].map((name) => resultsOf(name));
    // Truncation changes only the fireflies, so the other algorithms' runs on the equal budget serve twice.
    truncated.series.push(...equal.series.filter(({ algorithm }) => !algorithm.name.endsWith('fa')));
    const byBudget = [equal, writeReport('truncated', truncated), writeReport('paper', paper)].map((one) =>
      testClaims(one),
    );
    const groups = byBudget[0].map(({ claim, evidence, onOtherMeasures }, index) => {
      const claims = byBudget.map((own) => own[index]);
      const measures = new Set([...evidence, ...onOtherMeasures].map(({ indicator }) => indicator));
      const rows = Array.from(measures, (name) =>
        row(INDICATORS[name].title, ...claims.map((one) => measureCell(one, name))),
      );
      const verdicts = [claim, ...claims.map(({ verdict }) => verdict)];
      return { rows: [row(...verdicts.map((text) => ({ text, isBest: true }))), ...rows] };
    });
    writeBetweenMarkers('docs/reproduction.md', ['Claim, measure', 'equal', 'truncated', 'paper'], groups);
  },

  sweep() {
    const analysis = resultsOf('sweep');
    writeReport('sweep', analysis);
    writeOptima('optima', analysis, 'lambda');
    copyFileSync('results/sweep/report-charts/entropy-cost.svg', 'docs/charts/entropy-cost.svg');
  },

  chang() {
    writeReport('chang', resultsOf('chang'));
  },

  targets() {
    const analysis = boardResults('targets', false);
    const { series, optima, manifest } = analysis;
    writeReport('targets', analysis);
    writeOptima('target-optima', analysis, 'targetReturn');
    const lossCell = (value) => ({ text: value.toFixed(value < 0.01 ? 5 : 3), value });
    const optimal = optima.map(({ errors: { averagePercentageLoss: value } }) => ({
      text: value.toFixed(5),
      value,
    }));
    const rows = manifest.experiment.algorithms.map(({ label }) =>
      row(
        label,
        ...series
          .filter(({ algorithm }) => algorithm.label === label)
          .map(({ indicators }) => lossCell(mean(indicators.averagePercentageLoss))),
      ),
    );
    writeBetweenMarkers(
      'docs/results/README.md',
      ['', ...optima.map(({ instance }) => instance.market.name)],
      [{ rows: [row(isAllProven(analysis) ? 'proven optimum' : 'best known', ...optimal), ...rows] }],
    );
  },

  board(only) {
    writeBoards(checkedProtocols(flags.protocols?.split(',') ?? Object.keys(PROTOCOLS)), only);
  },

  /** The board by λ takes five baselines from indicators.csv, which lacks their cost of reaching the targets. */
  costs() {
    const { runs, otherRuns } = PROTOCOLS.lambdas;
    const analysis = selectAnalysis(resultsOf('equal'), { algorithms: otherRuns.baselines, minEntropy: [0] });
    const costs = [...boardObservations(analysis)].filter(
      ({ indicator }) => indicator === COST_TO_TARGETS.evaluations,
    );
    writeRuns(runs, analysis, costs, otherRuns.baselines);
    program('leaderboard', '--output', 'docs/results/leaderboard.md');
  },

  fronts() {
    const { exactFronts } = resultsOf('exact-fronts');
    const keysOf = ({ instance: { tags } }) => [tags.dataset, tags.scenario.replace('K=', '')];
    writeCsv(
      'exact-fronts',
      ['dataset', 'cardinality', 'return', 'variance', 'middleVariance', 'assets', 'weights'],
      exactFronts.flatMap((front) =>
        front.corners.map((one) => [
          ...keysOf(front),
          one.return,
          one.variance,
          one.middleVariance,
          one.assets.join(' '),
          one.weights.map((weight) => Number(weight.toFixed(12))).join(' '),
        ]),
      ),
    );
    writeCsv(
      'exact-front-cuts',
      ['dataset', 'cardinality', 'lambda', 'targetReturn', 'bound'],
      exactFronts.flatMap((front) =>
        front.cuts.map((cut) => [...keysOf(front), cut.lambda, cut.targetReturn, cut.bound]),
      ),
    );
    const sideRows = [
      ['K=1..10', 'At most 10'],
      ['K=10', 'Exactly 10'],
    ].flatMap(([label, title]) => {
      const own = exactFronts.filter(({ instance }) => instance.tags.scenario === label);
      return [
        row(`${title} assets`, ...own.map((front) => fixedCell(front.hypervolume, 6))),
        row('its bound', ...own.map((front) => fixedCell(front.hypervolumeBound, 6))),
      ];
    });
    writeBetweenMarkers(
      'docs/results/README.md',
      ['Hypervolume', ...MARKETS],
      [{ rows: sideRows }],
      'exact fronts',
    );

    const { series, exactFronts: references } = boardResults('fronts', false);
    const inTheirBox = (points, market) => {
      const [[least, most], [lowest, highest]] = [
        THEIR_FRONTS.variances[market],
        THEIR_FRONTS.returns[market],
      ];
      return hypervolume(
        points,
        {
          highestReturn: highest,
          returnRange: highest - lowest,
          leastVariance: least,
          varianceRange: most - least,
        },
        1,
      );
    };
    const rows = ['nsga2', 'spea2', 'moead'].flatMap((name) => [
      row(
        name,
        ...series
          .filter(({ algorithm }) => algorithm.label === name)
          .map(({ fronts }, market) =>
            meanSdCell(
              fronts.map((front) => inTheirBox(front, market)),
              5,
            ),
          ),
      ),
      ...(THEIR_FRONTS[name]
        ? [{ ...row('theirs', ...THEIR_FRONTS[name].map((value) => fixedCell(value, 4))), isPublished: true }]
        : []),
    ]);
    const best = row(
      '250 of the exact front',
      ...references.map(({ portfolios }, market) => fixedCell(inTheirBox(portfolios, market), 4)),
    );
    writeBetweenMarkers(
      'docs/results/README.md',
      ['', ...MARKETS],
      [{ rows: [...rows, best] }],
      'their hypervolumes',
    );
  },

  pard() {
    const folder = join(process.env.FRONTIER_BENCH_DATA ?? '.', '../pard');
    if (!existsSync(folder))
      return console.error(`There is no ${folder}, so pard-optima.csv stays as it is.`);
    const files = readdirSync(folder).filter((name) => name.endsWith('.mat'));
    const analysis = resultsOf('pard', ...files.flatMap((name) => ['--datasets', join(folder, name)]));
    writeOptima('pard-optima', analysis, 'targetReturn');
  },
};

const wanted = (positionals.length > 0 ? positionals : Object.keys(PARTS)).map((part) => part.split('='));
const parts = { ...PARTS, protocol: publishProtocols };
if (!wanted.every(([name]) => Object.hasOwn(parts, name)))
  throw new Error(`the parts are ${Object.keys(parts).join(', ')}`);
// Without the data this fails, where `reproduce` would go on with synthetic markets.
program('data', 'describe', 'nikkei');
for (const [name, only] of wanted) await parts[name](only?.split(','));
