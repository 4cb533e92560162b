import { groupBy } from '../../core/groups.js';
import { optimumOf, resultFor, type Analysis } from '../analysis/analyse.js';
import { gapIndicators } from '../analysis/gap-indicators.js';
import { definitionOf, INDICATOR_NAMES, INDICATORS, type Indicator } from '../analysis/indicators.js';
import { floorNamer } from '../analysis/observations.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedFigure } from '../analysis/published.js';
import type { OptimumResult, SeriesResult } from '../analysis/series-result.js';
import { floorOf, underFloor } from '../folder/instance.js';
import { describe } from '../statistics/describe.js';
import { markCentres, meanSdCell, MEDIAN_ROW, NO_VALUE, numberCell, OUTLIER_KEY } from './cells.js';
import { withMark, type Marks } from './marks.js';
import { row, type Cell, type Table, type TableRow } from './model.js';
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

export const INDICATOR_KEY =
  'Cells are the mean ± sd over seeds, with the best of a row marked. The gap is f − f*: its mean over λ, its mean as ' +
  "a share of the objective's scale, and its median over λ. Targets are relative gaps from 0.1 to 1e-6 at each λ. " +
  'Rank by these: the distances and errors are to the unconstrained frontier, where a worse portfolio ' +
  'can score better than the optimum. Evaluations are for one λ, and seconds for all of them on one thread.';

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
      const cells = series.map((one) => measuredCell(one, indicator));
      if (cells.every(({ text }) => text === NO_VALUE)) return [];
      const { title: subject, better } = INDICATORS[indicator];
      const atOptimum = optima.map((optimum) => optimumCell(optimum, indicator));
      if (indicator === 'evaluations') return [row(subject, ...cells, ...atOptimum)];
      const descriptions = series.map((one) => {
        const values = one?.indicators[indicator].filter(Number.isFinite) ?? [];
        return values.length > 0 ? describe(values) : undefined;
      });
      const { means, medians, hasOutliers } = markCentres(cells, descriptions, better);
      const marked = means.map((cell, k) => withMark(cell, series[k] && marks?.of(series[k], indicator)));
      const own = [row(subject, ...marked, ...atOptimum)];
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
  return {
    title,
    columns: ['', ...columns.map((column) => column.title), ...floors.map(optimumTitle)],
    groups,
    notes: [
      ...(allCells.some(({ text }) => text === MEDIAN_ROW) ? [OUTLIER_KEY] : []),
      ...(marks && allCells.some(({ mark }) => mark) ? [marks.key] : []),
    ],
  };
}

export function measuredCell(series: SeriesResult | undefined, indicator: Indicator): Cell {
  if (!series) return { text: NO_VALUE };
  const cell = meanSdCell(series.indicators[indicator], definitionOf(indicator)?.digits);
  if (indicator !== 'evaluations' || cell.value === undefined) return cell;
  if (!series.algorithm.budgeted) return { text: series.allowance ? NO_VALUE : 'not comparable' };
  const count = numberCell(Math.round(cell.value));
  return series.algorithm.kind === 'command' ? { ...count, text: `${count.text} self-reported` } : count;
}

export function optimumCell(optimum: OptimumResult | undefined, indicator: Indicator): Cell | string {
  if (indicator === 'unsolved' || indicator === 'evaluations' || indicator === 'seconds') return '';
  if (!optimum) return NO_VALUE;
  const zeros = optimum.references.map(() => 0);
  const figures: Partial<Record<Indicator, number>> = {
    ...optimum.errors,
    ...gapIndicators(
      zeros,
      zeros.map(() => 1),
    ),
  };
  return numberCell(figures[indicator] ?? NaN);
}
