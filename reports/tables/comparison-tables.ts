import { groupBy } from '../../core/groups.js';
import { counted, listed } from '../../core/wording.js';
import { describeMarket, marketIdOf, scenariosIn, type MarketTags } from '../../study/instances/instance.js';
import { definitionOf, inWords, measureName, type Naming } from '../analysis/indicators.js';
import { privateWorkOf, withPrivateWork } from '../analysis/private-work.js';
import type { Comparison, Ranking } from '../comparison/compare.js';
import { winnerOf, type Pair, type Standing } from '../comparison/pairs.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import {
  fixedCell,
  formatNumber,
  markCentres,
  NO_VALUE,
  numberCell,
  OUTLIER_KEY,
  pCell,
  pText,
} from './cells.js';
import { inOneNotation, figureText, inPercent, isShare } from './decimals.js';
import { row, type Document, type RowGroup, type Table, type TableRow } from './model.js';

/**
 * Returns the parts of a comparison: the warnings that limit its verdicts, the verdicts, and the figures behind them.
 */
export function comparisonParts(
  comparison: Comparison,
  isInWords: boolean,
  warnings = comparison.warnings,
): { title: string; warnings: string[] } & Record<'verdicts' | 'evidence', Document['blocks']> {
  const { indicator, better, pairs, friedman, differences, summaries } = comparison;
  const nameOf = isInWords ? inWords : String;
  const hasScenarios = scenariosIn(summaries).length > 1;
  const hasFloors = summaries.some(({ algorithm, label }) => algorithm !== label);
  const isOtherProblem = differences.some((condition) => condition !== 'budget');
  const verdicts = [
    ...reversalText(comparison, nameOf),
    controlTable(comparison, nameOf),
    friedman
      ? rankingTable(friedman, hasScenarios, comparison)
      : 'Too few markets to rank across them: that takes at least two.',
  ];
  return {
    title: `Comparison on ${isInWords ? 'the ' : ''}${measureName(comparison, nameOf)}`,
    warnings: [
      ...(isOtherProblem
        ? [
            'NOT COMPARABLE. The series solved different problems, so no verdict below says which algorithm is better.',
          ]
        : []),
      ...warnings.map((text) => text.replace(` has no ${indicator},`, () => ` has no ${nameOf(indicator)},`)),
    ].map((warning) => `Warning: ${warning}`),
    verdicts: pairs.length > 0 ? verdicts : [nothingToTest(comparison)],
    evidence: [
      `A ${better} value is better. One observation is one seed's whole frontier.` +
        (hasFloors
          ? ` H≥ marks an entropy floor, and each gap is to the ${comparison.gapsTo ?? 'optimum'} under its own floor.`
          : ''),
      summaryTable(comparison),
      ...(pairs.length > 0 ? [pairTable(comparison)] : []),
    ],
  };
}

export function nothingToTest({ summaries, hasUnlikeReferences }: Comparison): string {
  if (hasUnlikeReferences)
    return 'These figures are measured from different references, so nothing is tested. Choose an --indicator that needs none, or run the algorithms in one folder.';
  return summaries.some(({ isWithheld }) => isWithheld)
    ? 'Without the figures that cannot be right, there is nothing to test.'
    : `There is only one algorithm on each market${scenariosIn(summaries).length > 1 ? ' and scenario' : ''}, so nothing to test.`;
}

function byMarket<T extends MarketTags>(items: readonly T[], rowsOf: (own: T[]) => TableRow[]): RowGroup[] {
  return [...groupBy(items, marketIdOf).values()].map((own) => ({
    heading: describeMarket(own[0]),
    rows: rowsOf(own),
  }));
}

function summaryTable({ summaries, better, indicator, gapsTo }: Comparison): Table {
  const digits = definitionOf(indicator)?.digits;
  return {
    title: `Over seeds${gapsTo ? `: the ${measureName({ indicator, gapsTo })}` : ''}`,
    columns: ['algorithm', 'n', 'mean', 'sd', 'median', 'IQR', 'best', 'worst', '95% interval'],
    groups: byMarket(summaries, (own) => {
      const { means, medians } = inOneNotation(
        indicator,
        markCentres(
          own.map(({ mean }) => numberCell(mean, digits)),
          own,
          { ...definitionOf(indicator), better },
        ),
      );
      return own.map(({ algorithm, n, sd, iqr, best, worst, interval }, index) =>
        row(
          algorithm,
          numberCell(n),
          means[index],
          inPercent(indicator, numberCell(sd)),
          medians[index],
          ...[iqr, best, worst].map((value) => inPercent(indicator, numberCell(value, digits))),
          n > 1
            ? interval
                .map((end) =>
                  isShare(indicator)
                    ? figureText(indicator, end)
                    : formatNumber(end, digits ?? (Math.abs(end) < 0.01 ? 3 : 4)),
                )
                .join(' to ')
            : NO_VALUE,
        ),
      );
    }),
    notes: [
      'The best mean is marked. The interval is a seeded percentile bootstrap of the mean; with under ten seeds it is too narrow.',
      ...(summaries.some(({ isDrivenByOutliers }) => isDrivenByOutliers) ? [OUTLIER_KEY] : []),
    ],
  };
}

/** Names the size of an effect, by Vargha and Delaney's thresholds. */
function effectSize(a12: number): string {
  const size = Math.max(a12, 1 - a12);
  return size >= 0.71 ? 'large' : size >= 0.64 ? 'medium' : size >= 0.56 ? 'small' : 'negligible';
}

function verdictOf({ a, b, a12, finding, reversedOn }: Pair, { privateWork }: Comparison): string {
  if (finding !== 'better' && finding !== 'worse') return finding;
  const winner = finding === 'better' ? a : b;
  return `${withPrivateWork(winner, privateWorkOf(privateWork, winner))} is better (${effectSize(a12)})${reversedOn.length > 0 ? ', reversible' : ''}`;
}

function pairTable(comparison: Comparison): Table {
  const { pairs } = comparison;
  const hasTooFew = pairs.some(({ finding }) => finding === 'too few seeds');
  return {
    title: 'Pair by pair',
    keys: 2,
    columns: ['a', 'b', 'p', 'Holm p', 'A12', 'verdict'],
    groups: byMarket(pairs, (own) =>
      own.map((pair) => ({
        ...row(
          pair.a,
          pair.b,
          pCell(pair.p),
          pCell(pair.pAdjusted),
          fixedCell(pair.a12, 2),
          verdictOf(pair, comparison),
        ),
        subject: `${pair.a} vs ${pair.b}`,
      })),
    ),
    notes: [
      `Two-sided Mann-Whitney at ${SIGNIFICANCE}, with ${familyText(comparison)}. A12 is the probability that a's value is below b's, ties counting half.`,
      ...(pairs.some(({ reversedOn }) => reversedOn.length > 0)
        ? ['"Reversible" means that the other is significantly better on another measure of quality.']
        : []),
      ...(hasTooFew
        ? [
            '"Too few seeds" means that no outcome could have been significant in a family of this size. It does not mean "no difference".',
          ]
        : []),
    ],
  };
}

export function familyText({ family, pairs, control }: Comparison): string {
  const scope = {
    all: `the ${counted(pairs.length, 'pair')} of all markets`,
    market: "each market's pairs",
    control: `the ${counted(pairs.length, 'pair')} with ${control}`,
  };
  return `Holm's correction over ${scope[family]} (family "${family}")`;
}

export function reversalText({ pairs, indicator }: Comparison, nameOf: Naming): string[] {
  const reversed = pairs.filter(({ reversedOn }) => reversedOn.length > 0);
  if (reversed.length === 0) return [];
  const [{ a, b, reversedOn }] = reversed;
  const [winner, loser] = winnerOf(reversed[0]) === a ? [a, b] : [b, a];
  return [
    `The winner changes with the measure in ${reversed.length} of ${counted(pairs.length, 'pair')}. On ${describeMarket(reversed[0])}, ` +
      `${winner} beats ${loser} on ${nameOf(indicator)}, and loses on ${listed(reversedOn.map(nameOf))}.`,
  ];
}

function directionsText({ algorithm, byMeasure }: Standing, nameOf: Naming): string {
  const sides = (['winsOn', 'lossesOn'] as const).map((side) =>
    byMeasure
      .flatMap((one) => (one[side].length > 0 ? `${nameOf(one.indicator)} (${listed(one[side], 5)})` : []))
      .join(', '),
  );
  return `${algorithm} wins on ${sides[0]}. It loses on ${sides[1]}.`;
}

function controlTable(comparison: Comparison, nameOf: Naming): Table {
  const { versusControl, control, indicator, privateWork } = comparison;
  const marked = (name: string): string => withPrivateWork(name, privateWorkOf(privateWork, name));
  const rows = versusControl.map(({ algorithm, wins, ties, losses, tooFewSeeds, verdict }) =>
    row(marked(algorithm), ...[wins, ties, losses, tooFewSeeds].map((count) => numberCell(count)), verdict),
  );
  return {
    title: `Against ${marked(control)}`,
    name: 'against-control',
    columns: ['algorithm', 'wins', 'ties', 'losses', 'too few seeds', 'verdict'],
    groups: [{ rows }],
    notes: [
      `Counts of markets, on ${nameOf(indicator)}. A win is significantly better than ${control}, with ${familyText(comparison)}, ` +
        'and a tie is no significant difference. "Better" needs wins on most markets, and no loss on any market or measure of quality; "worse" is the reverse.',
      ...(scenariosIn(comparison.pairs).length > 1
        ? [
            'A market counts once: it is won with most of its scenarios won and none lost, lost likewise, and otherwise tied.',
          ]
        : []),
      ...versusControl.filter(({ verdict }) => verdict === 'mixed').map((one) => directionsText(one, nameOf)),
    ],
  };
}

export function rankingVerdict({
  statistic,
  p,
  datasets,
  tooFewMarkets,
  meanRanks,
  criticalDifference,
}: Ranking): string {
  const test = `Friedman's test on the means of ${counted(datasets.length, 'market')}: χ² = ${statistic.toFixed(2)}, ${pText(p)}.`;
  if (tooFewMarkets) return `${test} Too few markets for any significant result.`;
  if (p > SIGNIFICANCE) return `${test} No significant difference in rank.`;
  const reach =
    criticalDifference > meanRanks.length - 1 ? ', which with so few markets no pair can reach' : '';
  return `${test} The ranks differ. Nemenyi's critical difference is ${criticalDifference.toFixed(2)}${reach}.`;
}

function rankingTable(ranking: Ranking, hasScenarios: boolean, { privateWork }: Comparison): Table {
  const rows = ranking.meanRanks.map(({ algorithm, rank }, place) => {
    const beaten = ranking.meanRanks.slice(place + 1).flatMap(({ algorithm: other }) => {
      const test = ranking.postHoc.find(
        ({ a, b }) => (a === algorithm && b === other) || (a === other && b === algorithm),
      );
      return test?.differs ? `${other} (${pText(test.p)})` : [];
    });
    return row(
      withPrivateWork(algorithm, privateWorkOf(privateWork, algorithm)),
      fixedCell(rank, 2),
      beaten.join(', ') || NO_VALUE,
    );
  });
  return {
    title: 'Across markets',
    columns: ['algorithm', 'mean rank', 'significantly ahead of'],
    groups: [{ rows }],
    notes: [
      rankingVerdict(ranking),
      ...(hasScenarios
        ? ['A market counts once, and orders the algorithms by their mean rank over its scenarios.']
        : []),
    ],
  };
}
