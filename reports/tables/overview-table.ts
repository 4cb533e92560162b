import { groupBy } from '../../core/groups.js';
import { scenarioOf } from '../../study/instances/instance.js';
import { definitionOf, measureName } from '../analysis/indicators.js';
import type { Comparison } from '../comparison/compare.js';
import type { Sample } from '../comparison/samples.js';
import { describe } from '../statistics/describe.js';
import { markCentres, meanSdCell, NO_VALUE, OUTLIER_KEY } from './cells.js';
import { inOneNotation } from './decimals.js';
import { markKey, markOf, marksIn, withMark } from './marks.js';
import { hasBest, type Cell, type Table } from './model.js';
import { column, meanEntries, pivot, type Column } from './pivot.js';

/** The samples of one indicator, and their tests if there are any. */
export interface Overview extends Pick<Comparison, 'indicator' | 'better' | 'gapsTo'> {
  readonly samples: readonly Sample[];
  readonly tests?: Comparison;
}

/** The scenario that is shown for a source that does not state its constraints, when others do. */
export const NO_SCENARIO = 'not stated';

export function overviewOf(comparison: Comparison): Overview {
  return { ...comparison, samples: comparison.summaries, tests: comparison };
}

export function spansScenarios({ samples }: Overview): boolean {
  return new Set(samples.map(scenarioOf)).size > 1;
}

/**
 * Returns a table with a row for each algorithm and a column for each market. If there are several scenarios, they
 * become the columns, and each market gets a group of rows.
 */
export function overviewTable(overview: Overview): Table {
  const { tests, indicator, better } = overview;
  const samples = overview.samples.map((one) => ({ ...one, ...describe(one.values) }));
  const hasScenarios = spansScenarios(overview);
  const columnOf = ({ dataset, scenario = NO_SCENARIO }: Sample): string =>
    hasScenarios ? scenario : dataset;
  const titles = [...new Set(samples.map(columnOf))];
  const order = [
    ...new Set([...(tests ? [tests.control] : []), ...samples.map(({ algorithm }) => algorithm)]),
  ];
  const groups = Array.from(
    groupBy(samples, ({ dataset }) => (hasScenarios ? dataset : '')),
    ([dataset, own]) => ({
      heading: hasScenarios ? dataset : undefined,
      items: order.flatMap((name) => {
        const ofAlgorithm = own.filter(({ algorithm }) => algorithm === name);
        return ofAlgorithm.length > 0 ? [ofAlgorithm] : [];
      }),
    }),
  );
  const definition = { ...definitionOf(indicator), better };
  const cellOf = (one?: Sample): Cell =>
    one
      ? withMark(
          meanSdCell(one.values, definition.digits),
          tests && markOf(tests.pairs, tests.control, one, one.algorithm),
        )
      : { text: NO_VALUE };
  const columns = titles.map((title): Column<typeof samples> => ({
    title,
    entriesOf: (algorithms) => {
      const own = algorithms.map((all) => all.find((one) => columnOf(one) === title));
      return meanEntries(inOneNotation(indicator, markCentres(own.map(cellOf), own, definition)));
    },
  }));
  const hasFloors = samples.some(({ algorithm, label }) => algorithm !== label);
  const seeds = seedsText(samples.map(({ values }) => values.length));
  const table = {
    title: `${hasScenarios ? 'Across scenarios: mean' : 'Mean'} ± sd of the ${measureName(overview)} over ${seeds}; ${better} is better`,
    name: hasScenarios ? 'scenarios' : 'overview',
    ...pivot(groups, [column('algorithm', ([first]) => first.algorithm), ...columns]),
    notes: [],
  };
  return {
    ...table,
    notes: [
      ...(hasBest(table)
        ? [`The best mean of a market${hasScenarios ? ' and scenario' : ''} is marked.`]
        : []),
      ...(tests ? markKey(tests, marksIn(table)) : []),
      ...(hasScenarios && indicator.endsWith('Gap')
        ? [
            `Each gap is to the ${overview.gapsTo ?? 'optimum'} of its own scenario${hasFloors ? ' and entropy floor, which H≥ marks' : ''}.`,
          ]
        : []),
      ...(samples.some(({ isDrivenByOutliers }) => isDrivenByOutliers) ? [OUTLIER_KEY] : []),
    ],
  };
}

export function seedsText(counts: readonly number[]): string {
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  return `${least < most ? `${least} to ` : ''}${most} ${most === 1 ? 'seed' : 'seeds'}`;
}
