import { isFront } from '../algorithms/problem/goal.js';
import { counted } from '../core/wording.js';
import { FILES, type Manifest } from '../study/stored/manifest.js';
import type { Analysis } from './analysis/analyse.js';
import { claimsHeadline } from './answer.js';
import { MAX_CHARTED_MARKETS, panelWords } from './charts/chart.js';
import { SCENARIO_CHARTS } from './charts/comparison-charts.js';
import { drawFigures } from './figures.js';
import { toHtml, type Page, type PageSection } from './formats/html.js';
import type { Rendering } from './formats/rendering.js';
import { FRONT_HOLDINGS } from './fronts/tables.js';
import { GOAL_HOLDINGS } from './goals/tables.js';
import type { Report } from './report.js';
import { holdingsTables } from './tables/holdings-table.js';
import type { Figures } from './tables/model.js';

/** It begins with the answer. With the name of its file, its charts go beside it too. */
export async function renderPage(report: Report, fileName?: string): Promise<Rendering> {
  const { analysis, claimTables, statistics, printed } = report;
  const drawn = await drawFigures(analysis, report.comparison);
  const [settings, warnings] = [report.introduction.slice(0, 1), report.introduction.slice(1)];
  const hasClaims = claimTables.length > 0;
  const scenarioCharts = drawn.filter(({ name }) => name === SCENARIO_CHARTS);
  const sections: PageSection[] = [
    { heading: "The paper's tables, beside ours", blocks: printed },
    { heading: 'Scenarios', blocks: [...report.overview, ...scenarioCharts] },
    { heading: 'Verdicts', blocks: hasClaims ? claimTables : statistics.verdicts },
    { heading: 'Every indicator', blocks: [...report.tables, ...report.caveats] },
    { heading: 'Charts', blocks: drawn.filter((one) => !scenarioCharts.includes(one)) },
    {
      heading: statistics.title,
      blocks: [
        ...(hasClaims ? [...statistics.warnings, ...statistics.verdicts] : []),
        ...statistics.evidence,
      ],
    },
    { heading: 'Portfolios', blocks: analysis ? portfolioBlocks(analysis) : [] },
    { heading: 'How to rerun it', blocks: analysis ? rerunBlocks(analysis.manifest) : [] },
  ];
  return pageWithCharts(
    {
      title: report.title,
      banner: report.banner,
      answer: [...(hasClaims ? [claimsHeadline(report.claims)] : []), ...report.answer],
      // The claims have tests of their own, which the comparison's warnings are not about.
      warnings: [...(hasClaims ? [] : statistics.warnings), ...warnings],
      settings,
      drawn,
      sections,
    },
    fileName,
  );
}

interface PageParts extends Pick<Page, 'title' | 'banner' | 'sections'> {
  readonly answer: readonly string[];
  readonly warnings: readonly string[];
  readonly settings: readonly string[];
  /** The first chart goes beside the answer. */
  readonly drawn: readonly Figures<string>[];
}

/** The first screen has no room for more warnings than this, and the rest fold away. */
const LEADING_WARNINGS = 2;

/** With the name of its file, a page's charts go beside it too. */
export function pageWithCharts(
  { answer, warnings, settings, drawn, sections = [], ...page }: PageParts,
  fileName?: string,
): Rendering {
  const rest = warnings.slice(LEADING_WARNINGS);
  const html = toHtml({
    ...page,
    lead: [...warnings.slice(0, LEADING_WARNINGS), ...answer],
    chart: drawn.at(0),
    notes: settings,
    sections: [{ heading: counted(rest.length, 'more warning'), blocks: rest }, ...sections],
  });
  const files = drawn
    .flatMap(({ charts }) => charts)
    .map(({ name, content }) => ({ name: `${name}.svg`, content }));
  const hasFolder = fileName !== undefined && files.length > 0;
  return {
    chunks: [html],
    beside: hasFolder ? { folder: `${fileName}-charts`, holds: 'its charts as SVG', files } : undefined,
  };
}

function portfolioBlocks(analysis: Analysis): PageSection['blocks'] {
  const markets = analysis.markets.slice(0, MAX_CHARTED_MARKETS);
  const folds = holdingsTables(
    { ...analysis, markets },
    isFront(markets[0].goals) ? FRONT_HOLDINGS : GOAL_HOLDINGS,
  );
  if (folds.length === 0) return [];
  return [
    `The first seed of each algorithm${markets.length < analysis.markets.length ? `, on the first ${markets.length} ${panelWords(analysis.series)}` : ''}. ` +
      '"report --format portfolios" exports every holding of every portfolio.',
    ...folds,
  ];
}

export function rerunBlocks({
  experiment,
  environments,
  datasets,
  histories,
  kept,
}: Manifest): PageSection['blocks'] {
  return [
    ...(kept
      ? [
          `The results folder keeps the text of the plug-ins in ${FILES.rerun}/, with the command that runs those copies.`,
        ]
      : []),
    ...experiment.requests.flatMap((request) => [
      'Save this as experiment.json, and run it in a project that has frontier-bench. Every figure but the times will come out the same.',
      {
        code: `${JSON.stringify({ ...request, allowances: experiment.allowances }, null, 2).replace(/\n {4,}|\n {2}(?=[\]}])/g, ' ')}\n\nnpx --no-install frontier-bench run experiment.json`,
      },
    ]),
    ...environments.map(
      ({ package: version, node, cpu, cores }) =>
        `Run with frontier-bench ${version} and Node ${node} on ${cpu}, ${counted(cores, 'core')}.`,
    ),
    `SHA-256 of the ${histories ? 'histories' : 'means and covariances'}: ${[...new Set((histories ?? datasets).map(({ name, digest }) => `${name} ${digest.slice(0, 12)}`))].join(', ')}.`,
  ];
}
