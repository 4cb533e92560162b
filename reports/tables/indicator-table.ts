import { groupBy } from '../../core/groups.js';
import { floorOf, underFloor } from '../../study/folder/instance.js';
import { optimumOf, resultFor, type Analysis } from '../analysis/analyse.js';
import { INDICATOR_NAMES, INDICATORS } from '../analysis/indicators.js';
import { floorNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedFigure } from '../analysis/published.js';
import { isProven, referenceName, UNPROVEN_KEY, UNPROVEN_TITLE } from '../analysis/unproven.js';
import { MEDIAN_ROW, NO_VALUE, OUTLIER_KEY } from './cells.js';
import type { Marks } from './marks.js';
import { row, type Table, type TableRow } from './model.js';
import { lopsidedNotes, optimumCell, seriesCentres } from './series-cells.js';
import { marketTitle } from './settings-text.js';

export interface Column {
  readonly title: string;
  /** The algorithm's label. */
  readonly algorithm: string;
  readonly floor: number;
  /** Whose published figures go beneath: those with the entropy floor or without. The default follows `floor`. */
  readonly publishedWithFloor?: boolean;
}

const SHOWN = INDICATOR_NAMES.filter((name) => name !== 'medianPercentageError');

export function indicatorKey(analysis: Analysis): string {
  return (
    'Cells are the mean ± sd over seeds, with the best of a row marked. The gap is f − f*: its mean over λ, its mean as ' +
    "a share of the objective's scale, and its median over λ. Targets are relative gaps from 0.1 to 1e-6 at each λ. " +
    'Rank by these: the distances and errors are to the unconstrained frontier, where a worse portfolio ' +
    `can score better than the ${referenceName(analysis)}, and is not marked for it. Evaluations are for one λ, and seconds for all of them on one thread.` +
    (isProven(analysis) ? '' : ` ${UNPROVEN_KEY}`)
  );
}

/** A group of indicator rows for each market, with a column for each algorithm and one for each optimum. */
export function indicatorTable(
  analysis: Analysis,
  title: string,
  columns: readonly Column[],
  marks?: Marks,
): Table {
  const optimaByFloor = groupBy(analysis.optima, floorOf);
  const floors = [...new Set(columns.map(({ floor }) => floor))].filter((floor) => optimaByFloor.has(floor));
  const nameOf = floorNamer(floors);
  const optimumTitle = (floor: number): string => {
    const own = optimaByFloor.get(floor) ?? [];
    return nameOf(optimumName(own.flatMap(({ references }) => references)), floor);
  };

  const groups = analysis.markets.flatMap((market) => {
    const series = columns.map((column) => resultFor(analysis, market, column));
    if (!series.some(Boolean)) return [];
    const optima = floors.map((floor) => optimumOf(analysis, underFloor(market, floor).tags));
    const blanks = floors.map(() => '');
    const rows = SHOWN.flatMap((indicator): TableRow[] => {
      const { means, medians, hasOutliers } = seriesCentres(series, indicator, marks);
      if (means.every(({ text }) => text === NO_VALUE)) return [];
      const subject = INDICATORS[indicator].title;
      const own = [row(subject, ...means, ...optima.map((optimum) => optimumCell(optimum, indicator)))];
      if (hasOutliers)
        own.push({ ...row(MEDIAN_ROW, ...medians, ...blanks), subject: `${subject}, median of seeds` });
      const printed = series.map(
        (one, k) => one && publishedFigure(analysis, one, indicator, columns[k].publishedWithFloor),
      );
      const figures = printed.map((text) => (text === undefined ? '' : { text, value: Number(text) }));
      if (printed.some(Boolean))
        own.push({ ...row('published', ...figures, ...blanks), subject, isPublished: true });
      return own;
    });
    if (
      series.some((one) => one && one.incompleteSeeds > 0) ||
      new Set(series.filter((one) => one && !one.algorithm.deterministic).map((one) => one?.seeds.length))
        .size > 1
    ) {
      const counts = series.map((one) =>
        one
          ? {
              text: `${one.seeds.length} of ${one.seeds.length + one.incompleteSeeds}`,
              value: one.seeds.length,
            }
          : NO_VALUE,
      );
      rows.unshift(row('whole seeds', ...counts, ...blanks));
    }
    return { heading: marketTitle(market), rows };
  });
  const allCells = groups.flatMap(({ rows }) => rows.flatMap(({ cells }) => cells));
  const hasUnproven = !isProven({
    optima: floors.flatMap((floor) => optimaByFloor.get(floor) ?? []),
    exactFronts: [],
  });
  const table = {
    title: hasUnproven ? title + UNPROVEN_TITLE : title,
    columns: ['', ...columns.map((column) => column.title), ...floors.map(optimumTitle)],
    groups,
    notes: [],
  };
  const shown = {
    series: analysis.series.filter((one) =>
      columns.some(({ algorithm, floor }) => algorithm === one.algorithm.label && floor === floorOf(one)),
    ),
    optima: analysis.optima.filter((one) => floors.includes(floorOf(one))),
  };
  return {
    ...table,
    notes: [
      ...(allCells.some(({ text }) => text === MEDIAN_ROW) ? [OUTLIER_KEY] : []),
      ...lopsidedNotes(table, shown, SHOWN),
      ...(marks && allCells.some(({ mark }) => mark) ? [marks.key] : []),
    ],
  };
}
