import { counted } from '../core/wording.js';
import type { Analysis } from './analysis/analyse.js';
import { MAX_CHARTED_MARKETS } from './charts/chart.js';
import type { Comparison } from './comparison/compare.js';
import { drawFigures } from './figures.js';
import type { Manifest } from './folder/manifest.js';
import { toHtml, type PageSection } from './formats/html.js';
import type { Rendering } from './formats/rendering.js';
import { buildReport } from './report.js';
import { comparisonParts } from './tables/comparison-tables.js';
import { holdingsTables } from './tables/holdings-table.js';
import type { Marks } from './tables/marks.js';
import { inWords } from './tables/words.js';

/** The page of a results folder, of a comparison, or of both. With the name of its file, its charts go beside it too. */
export async function renderPage(
  analysis: Analysis | undefined,
  comparison: Comparison | undefined,
  marks: Marks | undefined,
  fileName?: string,
): Promise<Rendering> {
  const report = analysis && buildReport(analysis, { marks, hasRowsOfSeries: true });
  const statistics = comparison && `Comparison on the ${inWords(comparison.indicator)}`;
  const drawn = await drawFigures(analysis, comparison);
  const hasClaims = report !== undefined && report.verdicts.length > 0;
  const {
    warnings = [],
    verdicts = [],
    evidence = [],
  } = comparison ? comparisonParts(comparison, inWords) : {};
  const unsaid = warnings.filter((one) => !report?.introduction.includes(one));
  const sections: PageSection[] = [
    { heading: 'Verdicts', blocks: hasClaims ? report.verdicts : [...unsaid, ...verdicts] },
    { heading: 'Tables', blocks: report?.tables ?? [] },
    { heading: 'Charts', blocks: drawn },
    { heading: statistics ?? '', blocks: hasClaims ? [...unsaid, ...verdicts, ...evidence] : evidence },
    { heading: 'Portfolios', blocks: analysis ? portfolioBlocks(analysis) : [] },
    { heading: 'How to rerun it', blocks: analysis ? rerunBlocks(analysis.manifest) : [] },
  ];
  const html = toHtml(
    report?.title ?? statistics ?? '',
    report?.notice ?? [],
    report?.introduction ?? [],
    sections.filter(({ blocks }) => blocks.length > 0),
  );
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
  const folds = holdingsTables({ ...analysis, markets });
  if (folds.length === 0) return [];
  return [
    `The first seed of each algorithm${markets.length < analysis.markets.length ? `, on the first ${markets.length} markets` : ''}. ` +
      '"report --format portfolios" exports every holding of every portfolio.',
    ...folds,
  ];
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
