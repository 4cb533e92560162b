import type { Analysis } from './analysis/analyse.js';
import { allWarnings, caveatsOf } from './analysis/caveats.js';
import { publishedSource } from './analysis/published.js';
import { paperIndicatorTable, verdictTable } from './paper/claim-tables.js';
import { testClaims, type Claim } from './paper/claims.js';
import { entropyCostTable } from './paper/entropy-cost.js';
import { paperTables, type PaperTable } from './paper/paper-tables.js';
import { INDICATOR_KEY, indicatorTable } from './tables/indicator-table.js';
import { rowsOf, type Document, type Table } from './tables/model.js';
import { floorText, settingsText } from './tables/settings-text.js';

/** The pieces of a report. The terminal ends with the verdicts, and the page begins with them. */
export interface Report {
  readonly title: string;
  readonly introduction: readonly string[];
  readonly tables: readonly (string | Table)[];
  readonly claims: readonly Claim[];
  readonly verdicts: readonly Table[];
  /** Said before and after everything else. */
  readonly notice: readonly string[];
}

const SYNTHETIC_NOTICE =
  "SYNTHETIC MARKETS: these are generated markets of the paper's five sizes, not its data, so there are no published " +
  'figures and the verdicts are not about the paper. Get the real data with: npx --no-install frontier-bench data fetch';

export function buildReport(analysis: Analysis, wanted?: readonly PaperTable[]): Report {
  const { preset } = analysis.manifest.experiment;
  const isSweep = preset === 'entropy-sweep';
  const tables =
    preset === 'tables'
      ? paperTables(analysis, wanted)
      : isSweep
        ? [entropyCostTable(analysis)]
        : tablesByFloor(analysis);
  const claims = preset === 'tables' ? testClaims(analysis) : [];
  const hasPublished = tables.some((table) => rowsOf(table).some(({ isPublished }) => isPublished));
  const isStandIn =
    preset !== undefined && analysis.markets.every(({ name }) => name.startsWith('synthetic-'));
  return {
    title: preset === 'tables' ? 'Bacanin and Tuba (2014), run again' : isSweep ? 'Entropy sweep' : 'Results',
    introduction: [settingsText(analysis), ...allWarnings(analysis).map((warning) => `Warning: ${warning}`)],
    tables: [
      ...tables,
      ...(isSweep ? [] : [INDICATOR_KEY]),
      ...(hasPublished ? [publishedSource(analysis)] : []),
      ...caveatsOf(analysis),
    ],
    claims,
    verdicts: claims.length > 0 ? [verdictTable(claims), paperIndicatorTable(claims) ?? []].flat() : [],
    notice: isStandIn ? [SYNTHETIC_NOTICE] : [],
  };
}

export function reportDocument({ title, notice, introduction, tables, verdicts }: Report): Document {
  return { title, blocks: [...notice, ...introduction, ...tables, ...verdicts.toReversed(), ...notice] };
}

function tablesByFloor(analysis: Analysis): Table[] {
  return [...new Set(analysis.series.map(({ minEntropy }) => minEntropy))].map((minEntropy) => {
    const labels = new Set(
      analysis.series.filter((one) => one.minEntropy === minEntropy).map(({ algorithm }) => algorithm.label),
    );
    const columns = Array.from(labels, (algorithm) => ({ title: algorithm, algorithm, minEntropy }));
    return indicatorTable(analysis, `Indicators, ${floorText(minEntropy)}`, columns);
  });
}
