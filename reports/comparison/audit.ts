import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import { inPlainSigns } from '../../datasets/text/numbers.js';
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
import type { LineFigure } from './read-observations.js';

/** One figure of a paper's table, under our names for its market and its indicator. */
export interface PrintedFigure {
  readonly line: number;
  readonly dataset: string;
  readonly algorithm: string;
  readonly indicator: Indicator;
  readonly value: number;
  readonly printed: string;
}

type Range = readonly [least: number, most: number];

export type Ranges = Partial<Record<Indicator, Range>>;

export interface AuditRow extends PrintedFigure {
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
  readonly warnings: readonly string[];
}

/** What papers call our indicators, besides their names and titles. */
const ALIASES: Readonly<Partial<Record<string, Indicator>>> = {
  apl: 'averagePercentageLoss',
  mpe: 'meanPercentageError',
  medpe: 'medianPercentageError',
  meud: 'meanEuclideanDistance',
  vre: 'varianceOfReturnError',
  mre: 'meanReturnError',
  hv: 'hypervolume',
  time: 'seconds',
  executiontime: 'seconds',
};

/** Normalises a name by removing its case, its punctuation and any unit in brackets. */
function plain(text: string): string {
  return text.toLowerCase().replace(/\((?:%|s)\)|[^\p{L}\d+]/gu, '');
}

export function indicatorNamed(text: string): Indicator | undefined {
  const key = plain(text);
  return (
    INDICATOR_NAMES.find((name) => [name, INDICATORS[name].title].some((known) => plain(known) === key)) ??
    (Object.hasOwn(ALIASES, key) ? ALIASES[key] : undefined)
  );
}

/** Returns our name for a market, so that "S&P 100", "S&P" and "port4" all give sp100. Any other name is unchanged. */
export function marketNamed(text: string): string {
  const named = NAMED_MARKETS.find(({ name, title, file }) =>
    [name, title, title.replace(/ \d+$/, ''), file.replace('.txt', '')].some(
      (known) => plain(known) === plain(text),
    ),
  );
  return named?.name ?? text;
}

/** Interprets the rows of a paper's table. A row with no value is left out, with a warning. */
export function printedFigures(
  path: string,
  lines: readonly LineFigure[],
): { figures: PrintedFigure[]; warnings: string[] } {
  const all = lines.map(
    ({ line, observation: { dataset, algorithm, indicator: given, value, printed: typed = '' } }) => {
      const printed = inPlainSigns(typed);
      const indicator = indicatorNamed(given);
      if (!indicator)
        throw new InputError(
          `${path}, line ${line}: the indicator ${quoted(given)} is not one of ${listed(INDICATOR_NAMES, 30)}`,
        );
      // The indicator is in percent already, so the sign only repeats its unit.
      const isPercent = printed.includes('%') && /%$/.test(INDICATORS[indicator].title);
      return isPercent
        ? {
            line,
            dataset,
            algorithm,
            indicator,
            value: Number((100 * value).toPrecision(15)),
            printed: printed.replace(/\s*%/, ''),
          }
        : { line, dataset, algorithm, indicator, value, printed };
    },
  );
  const empty = all.filter(({ value }) => Number.isNaN(value)).map(({ line }) => line);
  if (empty.length === all.length) throw new InputError(`${path} has no row with a value`);
  return {
    figures: all.filter(({ value }) => !Number.isNaN(value)),
    warnings:
      empty.length > 0 ? [`These lines of ${path} have no value, and are left out: ${listed(empty)}.`] : [],
  };
}

export function auditRows(
  path: string,
  figures: readonly PrintedFigure[],
  stated: readonly OptimumFigure[],
  others: ReadonlyMap<string, readonly OptimumFigure[]>,
  ranges: ReadonlyMap<string, Ranges>,
): AuditRow[] {
  return figures.map((figure) => {
    const { line, dataset, indicator } = figure;
    const among = (optima: readonly OptimumFigure[]): OptimumFigure | undefined =>
      optima.find((one) => one.dataset === dataset && one.indicator === indicator);
    const optimum = among(stated);
    if (!optimum && INDICATORS[indicator].measures !== 'cost' && indicator !== 'unsolved')
      throw new InputError(
        `${path}, line ${line}: ${indicator} is not defined on ${dataset} under the stated protocol${remedyFor(indicator, stated)}`,
      );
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
