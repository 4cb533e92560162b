import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { listed, quoted } from '../../core/wording.js';
import {
  INDICATOR_NAMES,
  INDICATORS,
  indicatorsOf,
  type Indicator,
  type SampledKind,
} from '../analysis/indicators.js';
import {
  isOutside,
  isPast,
  judgeFigure,
  type FigureVerdict,
  type OptimumFigure,
} from '../analysis/optimum-figures.js';
import { indicatorNamed } from './printed-names.js';
import type { LineFigure, SetAside } from './read-printed.js';

/** One figure of a paper's table, under our names for its market and its indicator. */
export interface PrintedFigure {
  readonly line: number;
  readonly dataset: string;
  readonly algorithm: string;
  readonly indicator: Indicator;
  readonly value: number;
  readonly printed: string;
  /** The number of assets to hold, where the table gives it. */
  readonly cardinality?: number;
}

type Range = readonly [least: number, most: number];

export type Ranges = Partial<Record<Indicator, Range>>;

/** What makes a figure worth a second look. None of this is a proof, so none of it changes a verdict. */
export interface Doubts {
  /** The figure divided by the optimum's, where that is positive. */
  readonly ratio?: number;
  /** The least and the most that any seed of the published runs scores on this problem. */
  readonly publishedRange?: readonly [least: number, most: number];
  /** The side on which the figure is far from the optimum's and from every published run's. */
  readonly far?: 'below' | 'above';
  /** For a mean distance that has the size of a sum: the optimum's sum, and the verdict that it would get as one. */
  readonly asSum?: { readonly optimum: number; readonly verdict: FigureVerdict };
}

export interface AuditRow extends PrintedFigure, Doubts {
  /** The optimum's score under the stated protocol. It is NaN for a time or a count of evaluations. */
  readonly optimum: number;
  /** No portfolios can score better than this bound. It is NaN where nothing is proven. */
  readonly bound: number;
  /** This is false where `optimum` is only the score of the best known portfolios. */
  readonly proven: boolean;
  readonly verdict: FigureVerdict;
  /** The indicator's range, if the figure is impossible because it lies outside that range. */
  readonly range?: Range;
  /** How much better a possible figure is than the best known, in the indicator's own unit. */
  readonly beatsBestKnownBy?: number;
  /** What the optimum scores under each of the field's other protocols. */
  readonly otherProtocols: Readonly<Record<string, number>>;
}

export interface Audit {
  /** The stated protocol, in words. */
  readonly protocol: string;
  readonly rows: readonly AuditRow[];
  /** Maps the name of each other protocol to its description. */
  readonly otherProtocols: Readonly<Record<string, string>>;
  readonly setAside: readonly SetAside[];
  /** The notes name each of the optimum's means that rests on one goal. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** Interprets the figures of a paper's table, and adds those that it cannot to `setAside`. */
export function printedFigures(lines: readonly LineFigure[], setAside: SetAside[]): PrintedFigure[] {
  return lines.flatMap(
    ({ line, cardinality, observation: { dataset, algorithm, indicator: given, value, printed = '' } }) => {
      const indicator = indicatorNamed(given);
      if (!indicator || Number.isNaN(value)) {
        const advice = `the indicators are ${listed(INDICATOR_NAMES, 30)}`;
        setAside.push(
          indicator
            ? { line, reason: `${quoted(algorithm)} has no value` }
            : { line, reason: `the indicator ${quoted(given)} is unknown`, advice },
        );
        return [];
      }
      const figure = {
        line,
        dataset,
        algorithm,
        indicator,
        value,
        printed,
        ...(cardinality !== undefined && { cardinality }),
      };
      const hasSign = printed.includes('%');
      // Where the indicator is in percent already, the sign only repeats its unit.
      if (INDICATORS[indicator].title.endsWith('%'))
        return hasSign
          ? { ...figure, value: Number((100 * value).toPrecision(15)), printed: printed.replace(/\s*%/, '') }
          : figure;
      const isShare = indicator === 'relativeGap' || indicator === 'targetsReached';
      return isShare && given.includes('%') && !hasSign
        ? { ...figure, value: value / 100, printed: `${printed}%` }
        : figure;
    },
  );
}

const withAdvice = ({ reason, advice }: SetAside): string => (advice ? `${reason}; ${advice}` : reason);

/** Refuses a table of which nothing is left to judge, with the first reason. */
export function checkSomeLeft(
  path: string,
  figures: readonly PrintedFigure[],
  setAside: readonly SetAside[],
): void {
  if (figures.length > 0) return;
  const first = setAside.find(({ reason }) => !reason.endsWith('has no value'));
  throw new InputError(
    first ? `${path}, line ${first.line}: ${withAdvice(first)}` : `${path} has no row with a value`,
  );
}

export function setAsideWarnings(setAside: readonly SetAside[]): string[] {
  return Array.from(
    groupBy(setAside, ({ reason }) => reason),
    ([reason, own]) => {
      const lines = [...new Set(own.map(({ line }) => line))];
      const isFirst = setAside.find(({ advice }) => advice === own[0].advice) === own[0];
      return `Set aside in ${lines.length > 1 ? 'lines' : 'line'} ${listed(lines)}: ${isFirst ? withAdvice(own[0]) : reason}.`;
    },
  );
}

export function auditRows(
  figures: readonly PrintedFigure[],
  stated: readonly OptimumFigure[],
  others: ReadonlyMap<string, readonly OptimumFigure[]>,
  ranges: ReadonlyMap<string, Ranges>,
  setAside: SetAside[],
): AuditRow[] {
  return figures.flatMap((figure) => {
    const { line, dataset, indicator } = figure;
    const among = (optima: readonly OptimumFigure[]): OptimumFigure | undefined =>
      optima.find((one) => one.dataset === dataset && one.indicator === indicator);
    const optimum = among(stated);
    if (!optimum && INDICATORS[indicator].measures !== 'cost' && indicator !== 'unsolved') {
      const reason = `${indicator} is not defined on ${dataset} under the stated protocol${remedyFor(indicator, stated)}`;
      setAside.push({ line, reason });
      return [];
    }
    const range = ranges.get(dataset)?.[indicator];
    const isOutOfRange = range !== undefined && isOutside(figure, range);
    const verdict = isOutOfRange ? 'impossible' : optimum ? judgeFigure(figure, optimum) : 'possible';
    // Finding more optima than were proven here does not mean having better portfolios.
    const isBetter =
      verdict === 'possible' &&
      optimum?.unproven &&
      indicator !== 'optimaFound' &&
      isPast(figure, optimum.value, indicator);
    return {
      ...figure,
      optimum: optimum?.value ?? NaN,
      bound: optimum?.bound ?? NaN,
      proven: !stated.some((one) => one.dataset === dataset && one.unproven),
      verdict,
      ...(isOutOfRange && { range }),
      ...(isBetter && { beatsBestKnownBy: Math.abs(figure.value - optimum.value) }),
      otherProtocols: Object.fromEntries(
        [...others].flatMap(([name, optima]) => {
          const other = among(optima);
          return other ? [[name, other.value]] : [];
        }),
      ),
    };
  });
}

/** How to state a protocol of each kind, for a user who stated one of another kind. */
const KIND_REMEDIES: Record<SampledKind, string> = {
  goals: '; leave out --front',
  fronts: '; it needs --front',
};

/** Says what to change in the stated protocol so that it defines the indicator. */
function remedyFor(indicator: Indicator, stated: readonly OptimumFigure[]): string {
  if (indicator === 'averagePercentageLoss')
    return '; it needs target returns, as in --target-returns 100 --cardinality 1..10';
  const needed = (Object.keys(KIND_REMEDIES) as SampledKind[]).find((kind) =>
    indicatorsOf(kind).includes(indicator),
  );
  const isOfOtherKind = needed && stated.some((one) => !indicatorsOf(needed).includes(one.indicator));
  return isOfOtherKind ? KIND_REMEDIES[needed] : '';
}
