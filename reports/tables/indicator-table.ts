import { floorOf, floorsIn, underFloor } from '../../study/instances/instance.js';
import { optimumOf, resultFor, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import { INDICATORS } from '../analysis/indicators.js';
import { floorNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedFigure } from '../analysis/published.js';
import { isProven, referenceName, UNPROVEN_KEY, UNPROVEN_TITLE } from '../analysis/unproven.js';
import { MEDIAN_ROW, NO_VALUE, OUTLIER_KEY } from './cells.js';
import type { Marks } from './marks.js';
import { rowsOf, type Table } from './model.js';
import { column, pivot, type Entry } from './pivot.js';
import { dominantGoalNotes, optimumCell, publishedCell, seriesCentres, TABULATED } from './series-tables.js';
import { marketTitle } from './settings-text.js';

export interface SeriesColumn {
  readonly title: string;
  /** The algorithm's label. */
  readonly algorithm: string;
  readonly floor: number;
  /** Whether the published figures beneath are those with the entropy floor. By default that follows `floor`. */
  readonly publishedWithFloor?: boolean;
}

export function indicatorKey(analysis: Analysis): string {
  return (
    'Cells are the mean ± sd over seeds, with the best of a row marked. The gap is f − f*: its mean over λ, its mean as ' +
    "a share of the objective's scale, and its median over λ. Targets are relative gaps from 0.1 to 1e-6 at each λ. " +
    'Rank by these: the distances and errors are to the unconstrained frontier, where a worse portfolio ' +
    `can score better than the ${referenceName(analysis)}, and is not marked for it. Evaluations are for one λ, and seconds for all of them on one thread.` +
    (isProven(analysis) ? '' : ` ${UNPROVEN_KEY}`)
  );
}

/** One row of the table: an indicator, with an entry for each series and then for each optimum. */
interface IndicatorRow {
  readonly title: string;
  readonly entries: readonly Entry[];
}

/** Returns a row that counts each series' whole seeds, if some seeds are incomplete or the counts differ. */
function seedCountRows(series: readonly (SeriesResult | undefined)[]): IndicatorRow[] {
  const present = series.filter((one) => one !== undefined);
  const counts = new Set(
    present.flatMap(({ algorithm, seeds }) => (algorithm.deterministic ? [] : seeds.length)),
  );
  if (counts.size <= 1 && present.every(({ incompleteSeeds }) => incompleteSeeds === 0)) return [];
  const entries = series.map((one) =>
    one
      ? { text: `${one.seeds.length} of ${one.seeds.length + one.incompleteSeeds}`, value: one.seeds.length }
      : NO_VALUE,
  );
  return [{ title: 'whole seeds', entries }];
}

/** Returns a table in the paper's orientation, with a row for each indicator and a column for each series and optimum. */
export function indicatorTable(
  analysis: Analysis,
  title: string,
  columns: readonly SeriesColumn[],
  marks?: Marks,
): Table {
  const floors = [...new Set(columns.map(({ floor }) => floor))].filter((floor) =>
    floorsIn(analysis.optima).includes(floor),
  );
  const optima = analysis.optima.filter((one) => floors.includes(floorOf(one)));
  const optimumTitle = (floor: number): string =>
    floorNamer(floors)(
      optimumName(optima.flatMap((one) => (floorOf(one) === floor ? one.references : []))),
      floor,
    );

  const groups = analysis.markets.flatMap((market) => {
    const series = columns.map((one) => resultFor(analysis, market, one));
    if (!series.some(Boolean)) return [];
    const ownOptima = floors.map((floor) => optimumOf(analysis, underFloor(market, floor).tags));
    const rows = TABULATED.flatMap((indicator) => {
      const { means, medians, hasOutliers } = seriesCentres(series, indicator, marks);
      if (means.every(({ text }) => text === NO_VALUE)) return [];
      const measured = series.map((one, k) => ({
        figure: means[k],
        median: hasOutliers ? medians[k] : undefined,
        published:
          one && publishedCell(publishedFigure(analysis, one, indicator, columns[k].publishedWithFloor)),
      }));
      const entries = [...measured, ...ownOptima.map((optimum) => optimumCell(optimum, indicator))];
      return { title: INDICATORS[indicator].title, entries };
    });
    return { heading: marketTitle(market), items: [...seedCountRows(series), ...rows] };
  });
  const titles = [...columns.map((one) => one.title), ...floors.map(optimumTitle)];
  const table = {
    title: optima.every(({ references }) => references.every(({ proven }) => proven))
      ? title
      : title + UNPROVEN_TITLE,
    ...pivot<IndicatorRow>(
      groups,
      [
        column('', (item) => item.title),
        ...titles.map((own, k) => column(own, ({ entries }: IndicatorRow) => entries.at(k) ?? '')),
      ],
      (_, name) => ({ median: `${name}, median of seeds`, published: name }),
    ),
    notes: [],
  };
  const series = analysis.series.filter((one) =>
    columns.some(({ algorithm, floor }) => algorithm === one.algorithm.label && floor === floorOf(one)),
  );
  const cells = rowsOf(table).flatMap((one) => one.cells);
  return {
    ...table,
    notes: [
      ...(cells.some(({ text }) => text === MEDIAN_ROW) ? [OUTLIER_KEY] : []),
      ...dominantGoalNotes(table, { series, optima }, TABULATED),
      ...(marks?.keyOf(table) ?? []),
    ],
  };
}
