import type { Group } from '../../algorithms/problem/constraints.js';
import { yearlyFigures } from '../../algorithms/problem/measures.js';
import type { OkRecord } from '../../study/stored/record.js';
import { drawSections } from '../charts/chart.js';
import { plainReport, withFigures, type Report } from '../formats/report.js';
import { fixedCell, numberCell } from '../tables/cells.js';
import { row, type Document, type Table, type TableRow } from '../tables/model.js';
import { trackingSummary, trackingTable, type TrackedPortfolio } from './tracking-table.js';

export interface PortfolioReport {
  readonly title: string;
  readonly model: string;
  readonly warnings: readonly string[];
  readonly portfolio: Pick<
    OkRecord,
    'assets' | 'weights' | 'return' | 'variance' | 'entropy' | 'lots' | 'invested'
  >;
  /** Further rows, with figures that only this model has. */
  readonly rows: readonly TableRow[];
  readonly capital?: number;
  readonly groups?: readonly NamedGroup[];
  /** This is set where the lots are shares at the market's last prices. */
  readonly prices?: { readonly field?: string; readonly date: string; readonly note: string };
  readonly periodsPerYear?: number;
  /** This is set where the market tracks an index. */
  readonly tracked?: TrackedPortfolio;
}

/** The report of `solve`. `data` has the fields of its JSON that only its model knows. */
export function portfolioReport(report: PortfolioReport, data: object): Report {
  const { title, tracked, periodsPerYear, warnings } = report;
  const tracking = tracked && trackingSummary(tracked, periodsPerYear);
  const plain = plainReport(portfolioDocument(report), {
    ...data,
    ...derivedFigures(report),
    ...(tracking && { outOfSampleError: tracking.outOfSample?.trackingError, tracking }),
    warnings,
  });
  if (!tracked) return plain;
  return withFigures(plain, async () =>
    drawSections([(await import('./paths-chart.js')).pathsChart(title, tracked)]),
  );
}

/** Computes the figures that follow from a portfolio's lots and groups, and from the length of a period. */
export function derivedFigures({ portfolio, capital, groups, prices, periodsPerYear }: PortfolioReport): {
  groups?: GroupWeight[];
  prices?: { field?: string; date: string };
  amounts?: number[];
  cash?: number;
  yearly?: ReturnType<typeof yearlyFigures>;
} {
  const { invested, weights } = portfolio;
  const money = (amount: number): number => Number(amount.toPrecision(12));
  return {
    ...(invested !== undefined &&
      capital !== undefined && {
        amounts: weights.map((weight) => money(weight * invested)),
        cash: Math.max(0, Number((capital - invested).toFixed(8))),
      }),
    ...(prices && { prices: { field: prices.field, date: prices.date } }),
    ...(groups && { groups: groupWeights(groups, portfolio, capital) }),
    ...(periodsPerYear !== undefined && { yearly: yearlyFigures(portfolio, periodsPerYear) }),
  };
}

/** The document lists one portfolio's holdings, largest first, and then its figures. */
export function portfolioDocument(report: PortfolioReport): Document {
  const { title, model, warnings, portfolio, capital = 1, periodsPerYear, tracked } = report;
  const { assets, weights, variance, entropy, lots, invested } = portfolio;
  const { amounts, cash, yearly, groups } = derivedFigures(report);
  const decimals = capital < 1000 ? 6 : 2;
  const holdings = [...assets.keys()]
    .sort((a, b) => weights[b] - weights[a])
    .map((slot) =>
      row(
        assets[slot],
        fixedCell(weights[slot], 6),
        ...(lots && amounts ? [numberCell(lots[slot]), fixedCell(amounts[slot], decimals)] : []),
      ),
    );
  const moments = [
    row('return', numberCell(portfolio.return, 7), 'per period of the data'),
    row('variance', numberCell(variance, 7), ''),
    row('risk', numberCell(Math.sqrt(variance), 6), 'standard deviation'),
    ...(yearly
      ? [
          row(
            'yearly return',
            numberCell(yearly.return, 6),
            `${String(periodsPerYear)} periods, not compounded`,
          ),
          row('yearly risk', numberCell(yearly.risk, 6), ''),
        ]
      : []),
  ];
  const figures = [
    ...(tracked ? shrunkRows(tracked, variance) : moments),
    row('entropy', numberCell(entropy, 6), ''),
    ...(invested !== undefined && cash !== undefined
      ? [
          row('invested', fixedCell(invested, decimals), 'weights and figures are of this'),
          row('cash left', fixedCell(cash, decimals), ''),
        ]
      : []),
    ...report.rows,
  ];
  return {
    title,
    blocks: [
      model,
      ...warnings.map((warning) => `Warning: ${warning}`),
      {
        title: 'Holdings',
        columns: ['asset', 'weight', ...(lots ? ['lots', 'amount'] : [])],
        groups: [{ rows: holdings }],
        notes: report.prices ? [report.prices.note] : [],
      },
      ...(tracked ? [trackingTable(tracked, periodsPerYear)] : []),
      ...(groups ? [groupTable(groups, (cash ?? 0) > 0)] : []),
      { title: 'Figures', columns: ['', 'value', 'note'], groups: [{ rows: figures }], notes: [] },
    ],
  };
}

/** Under shrinkage the search minimises an estimate, which is not the tracking error that the sample had. */
function shrunkRows(tracked: TrackedPortfolio, variance: number): TableRow[] {
  return tracked.tracking.isShrunk
    ? [row('shrunk tracking error', numberCell(variance, 7), 'the estimate in the objective')]
    : [];
}

export interface NamedGroup extends Omit<Group, 'assets'> {
  readonly assets: readonly string[];
}

/**
 * A portfolio's holding in one group, with the group's limits. The entry for assets in no group has no name and no
 * limits.
 */
export interface GroupWeight extends Partial<Omit<Group, 'name' | 'assets'>> {
  readonly name: string | null;
  /** The weight is a share of the whole capital, as the limits are. */
  readonly weight: number;
  readonly held: number;
}

function groupWeights(
  groups: readonly NamedGroup[],
  { assets, weights, invested }: Pick<OkRecord, 'assets' | 'weights' | 'invested'>,
  capital?: number,
): GroupWeight[] {
  const scale = invested === undefined || capital === undefined ? 1 : invested / capital;
  const holdingOf = (isMember: (asset: string) => boolean): Pick<GroupWeight, 'weight' | 'held'> => {
    const own = weights.filter((weight, slot) => weight > 0 && isMember(assets[slot]));
    const weight = scale * own.reduce((total, one) => total + one, 0);
    return { weight: Number(weight.toPrecision(12)), held: own.length };
  };
  const rest = holdingOf((asset) => !groups.some((group) => group.assets.includes(asset)));
  return [
    ...groups.map(({ name, assets: members, ...limits }) => ({
      name,
      ...holdingOf((asset) => members.includes(asset)),
      ...limits,
    })),
    ...(rest.held > 0 ? [{ name: null, ...rest }] : []),
  ];
}

function groupTable(groups: readonly GroupWeight[], hasCash: boolean): Table {
  const rows = groups.map(({ name, weight, held, minWeight, maxWeight, minAssets, maxAssets }) =>
    row(
      name ?? '(in none of these)',
      fixedCell(weight, 6),
      minWeight === undefined ? 'none' : `${minWeight} to ${String(maxWeight)}`,
      numberCell(held),
      minAssets === undefined ? 'none' : `${minAssets} to ${String(maxAssets)}`,
    ),
  );
  return {
    title: 'Groups',
    columns: ['group', 'weight', 'weight limits', 'assets', 'asset limits'],
    groups: [{ rows }],
    notes: hasCash ? ["A group's weight and limits are shares of the whole capital."] : [],
  };
}
