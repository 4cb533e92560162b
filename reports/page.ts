import { counted } from '../core/wording.js';
import type { Analysis } from './analysis/analyse.js';
import { drawSections, MAX_CHARTED_MARKETS, type Chart } from './charts/chart.js';
import { comparisonCharts } from './charts/comparison-charts.js';
import { paletteOf } from './charts/palette.js';
import { analysisPalette, resultCharts } from './charts/result-charts.js';
import type { Comparison } from './comparison/compare.js';
import type { Manifest } from './folder/manifest.js';
import { toHtml, type PageSection } from './formats/html.js';
import { buildReport } from './report.js';
import { comparisonParts } from './tables/comparison-tables.js';

export interface Page {
  readonly html: string;
  /** Each is also in the page. */
  readonly charts: readonly Chart<string>[];
}

/** The page of a results folder, of a comparison, or of both. */
export async function buildPage(
  analysis: Analysis | undefined,
  comparison: Comparison | undefined,
): Promise<Page> {
  const report = analysis && buildReport(analysis);
  const statistics = comparison && `Comparison on ${comparison.indicator}`;
  const palette = analysis ? analysisPalette(analysis) : paletteOf(comparison?.summaries ?? []);
  const drawn = await drawSections([
    ...(analysis ? resultCharts(analysis) : []),
    ...(comparison ? comparisonCharts(comparison, palette) : []),
  ]);
  const marketCount =
    analysis?.markets.length ?? new Set(comparison?.summaries.map(({ dataset }) => dataset)).size;
  const limit =
    marketCount > MAX_CHARTED_MARKETS
      ? [`The charts show the first ${MAX_CHARTED_MARKETS} of ${marketCount} markets.`]
      : [];
  const hasClaims = report !== undefined && report.verdicts.length > 0;
  const { warnings = [], verdicts = [], evidence = [] } = comparison ? comparisonParts(comparison) : {};
  const sections: PageSection[] = [
    {
      heading: 'Verdicts',
      blocks: hasClaims
        ? report.verdicts
        : [...warnings.filter((one) => !report?.introduction.some((said) => said === one)), ...verdicts],
    },
    { heading: 'Tables', blocks: report?.tables ?? [] },
    { heading: 'Charts', blocks: [...limit, ...drawn] },
    { heading: statistics ?? '', blocks: hasClaims ? [...warnings, ...evidence, ...verdicts] : evidence },
    { heading: 'How to rerun it', blocks: analysis ? rerunBlocks(analysis.manifest) : [] },
  ];
  const title = report?.title ?? statistics ?? '';
  return {
    html: toHtml(
      title,
      report?.notice ?? [],
      report?.introduction ?? [],
      sections.filter(({ blocks }) => blocks.length > 0),
    ),
    charts: drawn.flatMap(({ charts }) => charts),
  };
}

function rerunBlocks({ experiment, environments, datasets }: Manifest): PageSection['blocks'] {
  return [
    ...experiment.requests.flatMap((request) => [
      'Save this as experiment.json, and run it in a project that has frontier-bench. Every figure but the times will come out the same.',
      {
        code: `${JSON.stringify(request, null, 2).replace(/\n {4,}|\n {2}(?=[\]}])/g, ' ')}\n\nnpx --no-install frontier-bench run experiment.json`,
      },
    ]),
    ...environments.map(
      ({ package: version, node, cpu, cores }) =>
        `Run with frontier-bench ${version} and Node ${node} on ${cpu}, ${counted(cores, 'core')}.`,
    ),
    `SHA-256 of the means and covariances: ${datasets.map(({ name, digest }) => `${name} ${digest.slice(0, 12)}`).join(', ')}.`,
  ];
}
