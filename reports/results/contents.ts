import { scenariosIn } from '../../study/instances/instance.js';
import { defaultIndicator, type Analysis } from '../analysis/analysis.js';
import { allWarnings, caveatsOf } from '../analysis/caveats.js';
import { dependsOnReference, INDICATORS } from '../analysis/indicators.js';
import { observationsOf } from '../analysis/observations.js';
import { isProven } from '../analysis/unproven.js';
import type { Comparison } from '../comparison/compare.js';
import type { Order } from '../comparison/order.js';
import { withoutRestatements } from '../comparison/restatements.js';
import { paperBaselinesCaveat, paperOnlyHint } from '../comparison/rival-caveats.js';
import { samplesOf } from '../comparison/samples.js';
import type { Compared } from '../comparison/sources.js';
import { asWarnings, type Contents, type Layout } from '../formats/report.js';
import { comparisonParts } from '../tables/comparison-tables.js';
import { marksOf } from '../tables/marks.js';
import type { Table } from '../tables/model.js';
import { overviewOf, type Overview } from '../tables/overview-table.js';
import { marketTables, rankingTable } from '../tables/ranking-tables.js';
import { settingsText } from '../tables/settings-text.js';
import { comparisonSentences } from './answer.js';
import type { Presentation, ResultsKind, ResultsOptions } from './kind.js';
import {
  briefViews,
  coveredBy,
  headlineOf,
  needsWarningsFirst,
  rankedComparison,
  rankedFolder,
} from './ranking.js';
import {
  CHARTS_SECTION,
  portfolioBlocks,
  rerunSection,
  scenarioSection,
  scenarioTables,
} from './sections.js';

const MORE = 'Add --all for every indicator and test, or --output report.html for charts.';
const STRONGER = 'See how stronger algorithms do with: npx --no-install frontier-bench leaderboard';

export interface ResultsContents extends Contents {
  readonly presentation: Presentation;
  /** The sentences that the tables must be read with. */
  readonly notes: readonly string[];
  readonly overview: readonly Table[];
  readonly order?: Order;
  readonly answer: readonly string[];
}

/** Puts the sections of a folder's report in the order that a layout needs. */
export function resultsContents(
  analysis: Analysis,
  kind: ResultsKind,
  layout: Layout,
  {
    comparison,
    notices,
    isMarked,
    rankedBy = comparison,
    tables: chosen,
  }: Partial<Compared> &
    Pick<ResultsOptions, 'tables'> & { readonly isMarked: boolean; readonly rankedBy?: Comparison },
): ResultsContents {
  const { manifest, series } = analysis;
  const labels = series.map(({ algorithm }) => algorithm.label);
  const [isBrief, isPage] = [layout === 'brief', layout === 'page'];
  const isText = !isBrief && !isPage;
  // The comparison's warnings include the caveats. The folder's own warnings are said apart from them.
  const statistics =
    comparison &&
    comparisonParts(
      comparison,
      true,
      notices?.filter((one) => one.kind !== 'folder').map(({ text }) => text),
    );
  const marks = comparison && isMarked && !isBrief ? marksOf(analysis, comparison) : undefined;
  const hasRivals = comparison?.summaries.some(({ algorithm }) => algorithm !== comparison.control);
  const ranked = rankedBy ? rankedComparison(rankedBy, analysis) : rankedFolder(analysis);
  // The short report and the page show the ranking beside the verdicts, so they omit the verdicts that it already gives.
  const covered = ranked && (isPage || (isBrief && !isMarked)) ? coveredBy(ranked) : [];
  const verdicts = comparison && hasRivals ? comparisonSentences(comparison, covered) : [];
  const presentation = kind.present(analysis, { layout, marks, verdicts, tables: chosen });
  const {
    title = 'Results',
    banner = [],
    answer,
    tables,
    printed = [],
    claims,
    briefTables,
    closing = [],
  } = presentation;
  const samples = comparison
    ? overviewOf(comparison)
    : scenariosIn(series).length > 1
      ? untestedOverview(analysis)
      : undefined;
  const overview = scenarioTables(samples);
  const [settings, folderWarnings] = [
    settingsText(analysis, kind.defaultEvaluations),
    asWarnings(allWarnings(analysis)),
  ];
  const caveats = [
    ...caveatsOf(analysis),
    ...(comparison ? [] : paperBaselinesCaveat(labels, manifest.experiment.algorithms)),
  ];
  const { warnings = [], verdicts: tests = [], evidence = [] } = statistics ?? {};
  const testWarnings = comparison && !isText ? withoutRestatements(warnings, comparison) : warnings;
  // Marks are verdicts too, so the comparison's warnings go above them.
  const markWarnings = marks ? testWarnings : [];
  const briefWarnings = [...folderWarnings, ...(comparison ? testWarnings : caveats)];
  const areWarningsFirst = comparison !== undefined && needsWarningsFirst(comparison);
  // A reproduction and a sweep have answers of their own.
  const conclusions = [...(ranked && !claims && !briefTables?.length ? headlineOf(ranked) : []), ...answer];
  const views = isBrief && ranked ? briefViews(ranked, isMarked) : [];
  const [headline, rest] = claims
    ? [isText ? [] : [claims.headline], answer]
    : [conclusions.slice(0, 1), conclusions.slice(1)];
  return {
    title,
    sections: [
      { role: 'banner', blocks: banner },
      !isBrief && { role: 'settings', blocks: [settings] },
      isPage && !claims && { role: 'warning', blocks: testWarnings },
      !isBrief && { role: 'warning', blocks: folderWarnings },
      isText && { role: 'warning', blocks: markWarnings },
      isBrief && areWarningsFirst && { role: 'warning', blocks: briefWarnings },
      { role: 'headline', blocks: headline },
      !isBrief && { role: 'answer', blocks: rest },
      {
        role: 'main',
        blocks: isBrief ? (briefTables ?? views.at(0) ?? []) : ranked ? [rankingTable(ranked)] : [],
      },
      isBrief && { role: 'settings', blocks: [settings] },
      isBrief && !areWarningsFirst && { role: 'warning', blocks: briefWarnings },
      isBrief && { role: 'answer', blocks: rest },
      isPage && { role: 'main', heading: "The paper's tables, beside ours", blocks: printed },
      scenarioSection(isPage && ranked && overview.length > 0 ? marketTables(ranked, isMarked) : overview),
      isPage && { role: 'main', heading: 'Verdicts', blocks: claims?.tables ?? tests },
      {
        role: 'detail',
        heading: 'Every indicator',
        blocks: isPage ? [...overview, ...tables, ...caveats] : tables,
      },
      isText && !marks && { role: 'warning', blocks: caveats },
      isText && { role: 'detail', blocks: claims?.tables.toReversed() ?? [] },
      CHARTS_SECTION,
      isPage && {
        role: 'detail',
        heading: statistics?.title,
        blocks: [...(claims ? [...testWarnings, ...tests] : []), ...evidence],
      },
      {
        role: 'detail',
        heading: 'Portfolios',
        blocks: [],
        onPage: () => portfolioBlocks(analysis, kind.holdings),
      },
      rerunSection(manifest, 'means and covariances', manifest.datasets),
      {
        role: 'advice',
        blocks: [
          ...(manifest.experiment.preset ? [] : paperOnlyHint(labels)),
          claims && banner.length === 0 ? `${MORE} ${STRONGER}` : MORE,
        ],
      },
      isBrief && { role: 'answer', blocks: closing },
    ],
    shorterViews: views,
    drawFigures: async () =>
      (await import('./figures.js')).drawFigures(comparison, analysis, (palette) =>
        kind.charts(analysis, palette),
      ),
    presentation,
    overview,
    order: ranked?.order,
    answer: conclusions,
    notes: [
      ...banner,
      settings,
      ...folderWarnings,
      ...markWarnings,
      ...tables.filter((block) => typeof block === 'string'),
      ...caveats,
    ],
  };
}

function untestedOverview(analysis: Analysis): Overview | undefined {
  const indicator = defaultIndicator(analysis);
  if (!indicator) return undefined;
  const { samples } = samplesOf([...observationsOf(analysis, [indicator])], indicator);
  return {
    indicator,
    better: INDICATORS[indicator].better,
    samples,
    ...(dependsOnReference(indicator) && !isProven(analysis) && { gapsTo: 'best known' }),
  };
}
