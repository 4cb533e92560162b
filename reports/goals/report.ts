import { groupBy } from '../../core/groups.js';
import { counted, joined } from '../../core/wording.js';
import { floorOf } from '../../study/instances/instance.js';
import type { Analysis } from '../analysis/analysis.js';
import { inWords } from '../analysis/indicators.js';
import { optimumName } from '../analysis/portfolios.js';
import { publishedSource } from '../analysis/published.js';
import type { Block } from '../formats/report.js';
import { testClaims, type Claim, type Verdict } from '../paper/claims.js';
import { entropyCosts, entropyCostTable } from '../paper/entropy-cost.js';
import { paperTables, printedTables } from '../paper/paper-tables.js';
import { paperIndicatorTable, verdictTable } from '../paper/verdict-tables.js';
import { storedVerdicts } from '../paper/stored-verdicts.js';
import { isOpen, seedsSentence } from '../results/answer.js';
import type { Presentation, PresentationRequest, ResultsKind } from '../results/kind.js';
import { pText } from '../tables/cells.js';
import { indicatorKey, indicatorTable } from '../tables/indicator-table.js';
import type { Marks } from '../tables/marks.js';
import { rowsOf, type Table } from '../tables/model.js';
import { timeTables } from '../tables/series-tables.js';
import { floorText } from '../tables/settings-text.js';
import { iohanalyzerCsv, portfoliosCsv } from './exports.js';
import { GOAL_HOLDINGS, goalTables } from './tables.js';

const SYNTHETIC_NOTICE =
  "SYNTHETIC MARKETS: these are generated markets of the paper's five sizes, not its data, so there are no published " +
  'figures and the verdicts are not about the paper.';
const GET_DATA = 'Get the real data with: npx --no-install frontier-bench data fetch';

export const goalResults: ResultsKind = {
  present,
  holdings: GOAL_HOLDINGS,
  charts: async (analysis) => (await import('./charts.js')).resultCharts(analysis),
  exports: { portfolios: portfoliosCsv, iohanalyzer: iohanalyzerCsv },
  referencesJson: ({ optima }) => ({
    optima: optima.map(({ instance, errors, dominantGoals, references }) => ({
      ...instance.tags,
      proven: references.every(({ proven }) => proven),
      indicators: errors,
      restsOnOneGoal: dominantGoals,
      points: references,
    })),
  }),
};

function present(
  analysis: Analysis,
  { layout, marks, verdicts, tables: chosen }: PresentationRequest,
): Presentation {
  const { preset } = analysis.manifest.experiment;
  const answer = verdicts;
  const times = timeTables(analysis);
  const withKeys = (tables: readonly Table[]): Block[] => [
    ...tables,
    indicatorKey(analysis),
    ...(tables.flatMap(rowsOf).some(({ isPublished }) => isPublished) ? [publishedSource(analysis)] : []),
    ...times,
  ];
  if (!preset) {
    // A page or a sheet of paper has no room for a column for each series.
    const isNarrow = layout === 'page' || layout === 'manuscript';
    return {
      answer,
      tables: isNarrow
        ? [...goalTables(analysis, marks), ...times]
        : withKeys(tablesByFloor(analysis, marks)),
    };
  }
  const isSynthetic = analysis.markets.every(({ market }) => market.name.startsWith('synthetic-'));
  // A brief ends with the command, where it is still on the screen.
  const banner = isSynthetic
    ? [layout === 'brief' ? SYNTHETIC_NOTICE : `${SYNTHETIC_NOTICE} ${GET_DATA}`]
    : [];
  const getData = isSynthetic ? [GET_DATA] : [];
  if (preset === 'entropy-sweep') {
    const tables = [entropyCostTable(analysis, layout === 'brief'), ...times];
    return {
      title: 'Entropy sweep',
      banner,
      closing: getData,
      answer: sweepSentence(analysis),
      tables,
      briefTables: tables,
    };
  }
  const [claims, printed] = [testClaims(analysis), printedTables(analysis, chosen)];
  return {
    title: 'Bacanin and Tuba (2014), run again',
    banner,
    answer: claims.length > 0 ? claimSentences(claims, analysis) : answer,
    tables: withKeys(paperTables(analysis, chosen, marks)),
    briefTables: printed,
    closing: layout === 'brief' ? [...storedSentences(claims, analysis, isSynthetic), ...getData] : [],
    printed,
    ...(claims.length > 0 && {
      claims: {
        all: claims,
        headline: claimsHeadline(claims),
        tables: [verdictTable(claims), paperIndicatorTable(claims) ?? []].flat(),
      },
    }),
  };
}

function tablesByFloor(analysis: Analysis, marks?: Marks): Table[] {
  return Array.from(groupBy(analysis.series, floorOf), ([floor, own]) => {
    const labels = new Set(own.map(({ algorithm }) => algorithm.label));
    const columns = Array.from(labels, (algorithm) => ({ title: algorithm, algorithm, floor }));
    return indicatorTable(analysis, `Indicators, ${floorText(floor)}`, columns, marks);
  });
}

const VERDICTS = ['supported', 'contradicted', 'mixed', 'undecided'] as const;

function claimsHeadline(claims: readonly Claim[]): string {
  const counts = VERDICTS.flatMap((wanted) => {
    const { length } = claims.filter(({ verdict }) => verdict === wanted);
    return length > 0 ? `${length} ${length > 1 ? 'are' : 'is'} ${wanted}` : [];
  });
  return `Of ${counted(claims.length, 'claim')} of the paper that ${claims.length > 1 ? 'were' : 'was'} tested, ${joined(counts)}.`;
}

function claimSentences(claims: readonly Claim[], { series }: Analysis): string[] {
  const seeds = series.reduce((most, one) => Math.max(most, one.seeds.length), 0);
  const open = claims.flatMap(({ opponents, evidence }) => {
    const familySize = evidence.reduce(
      (size, { byMarket: { length } }) => size + length + Number(length > 1),
      0,
    );
    return evidence
      .filter(({ against }) =>
        opponents.some((one) => one.against === against && one.verdict === 'undecided'),
      )
      .flatMap(({ byMarket }) => byMarket.filter(isOpen).map(({ a12 }) => ({ a12, seeds, familySize })));
  });
  return [...claims.map((claim) => claimSentence(claim, seeds)), ...seedsSentence(open)];
}

/** Returns the published verdicts on the claims that were tested here, unless this run has as much evidence. */
function storedSentences(tested: readonly Claim[], { series }: Analysis, isSynthetic: boolean): string[] {
  const { seeds, markets, claims } = storedVerdicts();
  const shown = claims.filter(({ claim }) => tested.some((one) => one.claim === claim));
  if (shown.length === 0 || (!isSynthetic && series.every((one) => one.seeds.length >= seeds))) return [];
  return [
    `Stored, and not from this run: the published verdicts of ${seeds} seeds on the ${markets.length} real markets, with the default settings.`,
    ...shown.map(({ claim, verdict, opponents }) => {
      const each = Array.from(
        groupBy(opponents, (one) => one.verdict),
        ([own, some]) => `${own} against ${joined(some.map(({ against }) => against))}`,
      );
      return `- ${claim}: ${verdict}${each.length > 1 ? ` (${each.join('; ')})` : ''}.`;
    }),
  ];
}

/** A claim can be undecided although a test over all markets is significant. Its sentence then says both. */
function pooledClause({ opponents, evidence }: Claim): string {
  const open = opponents.filter(({ verdict }) => verdict === 'undecided').map(({ against }) => against);
  const significant = evidence.filter(
    ({ against, finding }) => open.includes(against) && (finding === 'better' || finding === 'worse'),
  );
  if (significant.length === 0) return '';
  const isOneMeasure = evidence.length === opponents.length;
  const findings = significant.map(
    ({ against, finding, indicator, pAdjusted }) =>
      `${finding} than ${against}${isOneMeasure ? '' : ` on the ${inWords(indicator)}`} (${pText(pAdjusted)})`,
  );
  return ` on every market and measure, though over the markets together it is significantly ${joined(findings)}`;
}

function claimSentence(tested: Claim, seeds: number): string {
  const { claim, verdict, opponents, favourite } = tested;
  const reasons: Record<Verdict, (others: string) => string> = {
    supported: (others) => `${favourite} is significantly better than ${others}`,
    contradicted: (others) => `${favourite} is significantly worse than ${others}`,
    mixed: (others) =>
      `${favourite} is better than ${others} on some markets or measures and worse on others`,
    undecided: (others) =>
      `${counted(seeds, 'seed')} ${seeds > 1 ? 'do' : 'does'} not show whether ${favourite} is better than ${others}${pooledClause(tested)}`,
  };
  const parts = Array.from(
    groupBy(
      opponents.toSorted((a, b) => Number(b.verdict === verdict) - Number(a.verdict === verdict)),
      (one) => one.verdict,
    ),
    ([own, some]) => reasons[own](joined(some.map(({ against }) => against))),
  );
  const subject = `${verdict === 'mixed' ? 'The evidence' : 'The claim'} that ${claim.replace(/^The /, 'the ')}`;
  return `${subject} is ${verdict}: ${parts.join('; ')}.`;
}

function sweepSentence(analysis: Analysis): string[] {
  const costs = entropyCosts(analysis);
  const highest = Math.max(0, ...costs.map(floorOf));
  const rises = costs.filter((one) => floorOf(one) === highest).map(({ percentCost }) => percentCost);
  if (highest === 0) return [];
  const range = [...new Set([Math.min(...rises), Math.max(...rises)].map((rise) => `${rise.toFixed(1)}%`))];
  const reference = optimumName(analysis.optima.flatMap(({ references }) => references));
  return [
    `The ${floorText(highest)} raises the objective of the ${reference} by ${range.join(' to ')} of its scale.`,
  ];
}
