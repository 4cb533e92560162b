import { groupBy } from '../../core/groups.js';
import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { listed } from '../../core/wording.js';
import { CONDITION_NAMES, type Conditions } from '../../study/experiment/description.js';
import { describeMarket, floorOf, marketIdOf } from '../../study/instances/instance.js';
import { seriesKey } from '../../study/instances/series.js';
import { INDICATOR_NAMES, INDICATORS, inWords, type Indicator } from '../analysis/indicators.js';
import { seriesNamer, type Observation } from '../analysis/observations.js';
import { isPast, judgeFigure, type FigureVerdict, type OptimumFigure } from '../analysis/optimum-figures.js';
import { meanAndSd } from '../statistics/describe.js';
import { indicatorNamed, marketNamed } from './printed-names.js';

/** The scores of the optima, against which a comparison's figures are checked. */
export interface KnownOptima {
  /** The optima of the problems that the comparison's own sources solved. */
  readonly own: readonly OptimumFigure[];
  /** The optima under the field's protocols, which a file that states no problem may or may not follow. */
  readonly usual: readonly OptimumFigure[];
}

export interface Plausibility {
  /** The verdict on each sample of the compared indicator that scores better than the optimum, keyed by `sampleKey`. */
  readonly samples: ReadonlyMap<string, FigureVerdict>;
  /** The algorithms that have a figure which no portfolio can have. They are left out of every test. */
  readonly withheld: ReadonlySet<string>;
  readonly warnings: readonly string[];
}

const PROBLEM = CONDITION_NAMES.filter((name) => name !== 'budget');
/**
 * The least value that each indicator can have on any problem. A printed frontier is rounded, so a loss against it
 * may dip below 0.
 */
const LEAST: Partial<Record<Indicator, number>> = {
  ...Object.fromEntries(
    INDICATOR_NAMES.filter((name) => ['distance', 'tracking'].includes(INDICATORS[name].measures)).map(
      (name) => [name, 0],
    ),
  ),
  ...{ objectiveGap: -PROOF_TOLERANCE, relativeGap: -PROOF_TOLERANCE, medianGap: -PROOF_TOLERANCE },
  ...{ averagePercentageLoss: -0.001, igd: 0, igdPlus: 0 },
};
const MOST_NAMED = 5;

export function sampleKey(market: Parameters<typeof marketIdOf>[0], algorithm: string): string {
  return `${marketIdOf(market)}\0${algorithm}`;
}

export function problemKey(one: Conditions): string {
  return PROBLEM.map((name) => one[name]).join('\0');
}

/**
 * Finds the optimum's score for an observation. `isStated` is false where the observation may be of another problem.
 */
function optimumFor(
  one: Observation,
  indicator: Indicator,
  { own, usual }: KnownOptima,
): { figure?: OptimumFigure; isStated: boolean } {
  const markets = [one.dataset, marketNamed(one.dataset)];
  const fits = (figure: OptimumFigure): boolean =>
    markets.includes(figure.dataset) &&
    figure.indicator === indicator &&
    floorOf(figure) === floorOf(one) &&
    PROBLEM.every((name) => (one[name] ?? figure[name]) === figure[name]);
  const candidates = own.filter(
    (figure) => fits(figure) && (figure.scenario ?? one.scenario) === (one.scenario ?? figure.scenario),
  );
  const problems = new Set(candidates.map(problemKey));
  if (problems.size === 1) return { figure: candidates[0], isStated: true };
  const isStated = PROBLEM.every((name) => one[name] !== undefined);
  return { figure: isStated || one.scenario === undefined ? usual.find(fits) : undefined, isStated };
}

/** Applies the checks of `audit` to every indicator of every series. */
export function checkPlausibility(
  observations: readonly Observation[],
  compared: string,
  optima: KnownOptima,
): Plausibility {
  const nameOf = seriesNamer(observations);
  const samples = new Map<string, FigureVerdict>();
  const withheld = new Set<string>();
  const [faults, doubts, below]: string[][] = [[], [], []];
  let isAnyUnproven = false as boolean;
  const shown = (value: number): number => Number(value.toPrecision(3));
  // A folder's results were checked against their bounds when it was read, so only its compared indicator is needed.
  const relevant = groupBy(observations, (one) =>
    one.printed !== undefined || one.indicator === compared
      ? `${seriesKey(one)}\0${one.indicator}`
      : undefined,
  );
  for (const all of relevant.values()) {
    const own = all.filter(({ value }) => !Number.isNaN(value));
    const indicator = indicatorNamed(all[0].indicator);
    const isCompared = all[0].indicator === compared;
    if (!indicator || own.length === 0) continue;
    const algorithm = nameOf(own[0].algorithm, own[0]);
    const subject = `${algorithm} on ${describeMarket(own[0])}`;
    const { figure, isStated } = optimumFor(own[0], indicator, optima);
    const read = own.filter(({ printed }) => printed !== undefined);
    const past = figure && read.find((one) => judgeFigure(one, figure) === 'impossible');
    const negative =
      figure && isStated ? undefined : read.find((one) => isPast(one, LEAST[indicator] ?? NaN, indicator));
    const figureText = (one: Observation): string =>
      `The ${inWords(indicator)} of ${subject} is ${one.value}${own.length > 1 ? ` in seed ${one.seed}` : ''}`;
    let judgement: FigureVerdict = 'possible';
    if (past && isStated) {
      judgement = 'impossible';
      withheld.add(algorithm);
      faults.push(
        `${figureText(past)}, which is impossible: under this problem it is proven that none is better than ${shown(Math.abs(figure.value - figure.bound) < PROOF_TOLERANCE ? figure.value : figure.bound)}.`,
      );
    } else if (negative) {
      judgement = 'below the optimum';
      withheld.add(algorithm);
      faults.push(`${figureText(negative)}, though it cannot be negative if it is measured as here.`);
    } else if (past) {
      judgement = figure.unproven ? 'below the best known' : 'below the optimum';
      doubts.push(
        `${figureText(past)}, and the ${figure.unproven ? 'best known' : 'proven optimum'} has ${shown(figure.value)} under the field's usual protocol. Its file states no problem, so it may be of another.`,
      );
    } else if (figure && isCompared && INDICATORS[indicator].measures === 'distance') {
      const centre = own.length === 1 ? own[0] : { value: meanAndSd(own.map(({ value }) => value)).mean };
      if (isPast(centre, figure.value, indicator)) {
        judgement = figure.unproven ? 'below the best known' : 'below the optimum';
        isAnyUnproven ||= figure.unproven === true;
        below.push(subject);
      }
    }
    if (isCompared && judgement !== 'possible') samples.set(sampleKey(own[0], algorithm), judgement);
  }
  const some = (texts: readonly string[]): string[] =>
    texts.length > MOST_NAMED
      ? [...texts.slice(0, MOST_NAMED), `The same holds for ${texts.length - MOST_NAMED} more figures.`]
      : [...texts];
  const warnings = [
    ...some(faults),
    ...(withheld.size > 0
      ? [`No test or mark includes ${listed([...withheld])}, whose figures are wrong or of another problem.`]
      : []),
    ...some(doubts),
    ...(below.length > 0
      ? [
          `The ${inWords(compared)} is below ${isAnyUnproven ? 'that of the best known' : "the optimum's"} for ${listed(below, MOST_NAMED)}. Worse portfolios can score so, and it is no sign of a better search.`,
        ]
      : []),
  ];
  return { samples, withheld, warnings };
}
