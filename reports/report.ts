import type { Analysis } from './analysis/analyse.js';
import { allWarnings, caveatsOf } from './analysis/caveats.js';
import { publishedSource } from './analysis/published.js';
import { paperIndicatorTable, verdictTable } from './paper/claim-tables.js';
import { testClaims, type Claim } from './paper/claims.js';
import { entropyCostTable } from './paper/entropy-cost.js';
import { paperTables, type PaperTable } from './paper/paper-tables.js';
import { INDICATOR_KEY, indicatorTable } from './tables/indicator-table.js';
import type { Marks } from './tables/marks.js';
import { rowsOf, type Document, type Table } from './tables/model.js';
import { seriesTables } from './tables/series-tables.js';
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

interface Layout {
  /** Of a reproduction. */
  readonly tables?: readonly PaperTable[];
  readonly marks?: Marks;
  /** In place of a column each, which a page or a sheet of paper has no room for. A reproduction keeps the paper's layout. */
  readonly hasRowsOfSeries?: boolean;
}

export function buildReport(
  analysis: Analysis,
  { tables: wanted, marks, hasRowsOfSeries }: Layout = {},
): Report {
  const { preset } = analysis.manifest.experiment;
  const isSweep = preset === 'entropy-sweep';
  const hasOwnKeys = preset === undefined && hasRowsOfSeries === true;
  const tables =
    preset === 'tables'
      ? paperTables(analysis, wanted, marks)
      : isSweep
        ? [entropyCostTable(analysis)]
        : (hasOwnKeys ? seriesTables : tablesByFloor)(analysis, marks);
  const claims = preset === 'tables' ? testClaims(analysis) : [];
  const hasPublished = tables.some((table) => rowsOf(table).some(({ isPublished }) => isPublished));
  const isStandIn =
    preset !== undefined && analysis.markets.every(({ name }) => name.startsWith('synthetic-'));
  return {
    title: preset === 'tables' ? 'Bacanin and Tuba (2014), run again' : isSweep ? 'Entropy sweep' : 'Results',
    introduction: [settingsText(analysis), ...allWarnings(analysis).map((warning) => `Warning: ${warning}`)],
    tables: [
      ...tables,
      ...(isSweep || hasOwnKeys ? [] : [INDICATOR_KEY]),
      ...(hasPublished && !hasOwnKeys ? [publishedSource(analysis)] : []),
      ...caveatsOf(analysis),
    ],
    claims,
    verdicts: claims.length > 0 ? [verdictTable(claims), paperIndicatorTable(claims) ?? []].flat() : [],
    notice: isStandIn ? [SYNTHETIC_NOTICE] : [],
  };
}

export function reportDocument({ title, notice, introduction, tables, verdicts }: Report): Document {
  const unsaid = tables.filter(
    (block) => typeof block !== 'string' || !introduction.includes(`Warning: ${block}`),
  );
  return { title, blocks: [...notice, ...introduction, ...unsaid, ...verdicts.toReversed(), ...notice] };
}

function tablesByFloor(analysis: Analysis, marks?: Marks): Table[] {
  return [...new Set(analysis.series.map(({ minEntropy }) => minEntropy))].map((minEntropy) => {
    const labels = new Set(
      analysis.series.filter((one) => one.minEntropy === minEntropy).map(({ algorithm }) => algorithm.label),
    );
    const columns = Array.from(labels, (algorithm) => ({ title: algorithm, algorithm, minEntropy }));
    return indicatorTable(analysis, `Indicators, ${floorText(minEntropy)}`, columns, marks);
  });
}
