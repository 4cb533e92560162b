import { counted, listed } from '../../core/wording.js';
import { describeMarket, scenariosIn } from '../../study/folder/instance.js';
import type { Naming } from '../analysis/indicators.js';
import type { Comparison, Ranking } from '../comparison/compare.js';
import { winnerOf } from '../comparison/pairs.js';
import type { Standing } from '../comparison/standings.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell, pCell } from './cells.js';
import { row, type Table } from './model.js';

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

export function controlTable(comparison: Comparison, nameOf: Naming): Table {
  const { versusControl, control, indicator } = comparison;
  const rows = versusControl.map(({ algorithm, wins, ties, losses, tooFewSeeds, verdict }) =>
    row(algorithm, ...[wins, ties, losses, tooFewSeeds].map((count) => numberCell(count)), verdict),
  );
  return {
    title: `Against ${control}`,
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
  const test = `Friedman's test on the means of ${counted(datasets.length, 'market')}: χ² = ${statistic.toFixed(2)}, p = ${pCell(p).text}.`;
  if (tooFewMarkets) return `${test} Too few markets for any significant result.`;
  if (p > SIGNIFICANCE) return `${test} No significant difference in rank.`;
  const reach =
    criticalDifference > meanRanks.length - 1 ? ', which with so few markets no pair can reach' : '';
  return `${test} The ranks differ. Nemenyi's critical difference is ${criticalDifference.toFixed(2)}${reach}.`;
}

export function rankingTable(ranking: Ranking, hasScenarios: boolean): Table {
  const rows = ranking.meanRanks.map(({ algorithm, rank }, place) => {
    const beaten = ranking.meanRanks.slice(place + 1).flatMap(({ algorithm: other }) => {
      const test = ranking.postHoc.find(
        ({ a, b }) => (a === algorithm && b === other) || (a === other && b === algorithm),
      );
      return test?.differs ? `${other} (p = ${pCell(test.p).text})` : [];
    });
    return row(algorithm, fixedCell(rank, 2), beaten.join(', ') || NO_VALUE);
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
