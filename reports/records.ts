import { parse } from 'node:path';
import { z } from 'zod';
import { groupBy } from '../core/groups.js';
import { validated } from '../core/json.js';
import { counted, joined } from '../core/wording.js';
import { flagNameOf } from '../study/experiment/option-types.js';
import { CONSTRAINT_OPTIONS } from '../study/experiment/options.js';
import type { TableEntry } from '../study/results/record-table.js';
import { drawSections, facet, type ChartSection } from './charts/chart.js';
import type { Trace } from './charts/plot.js';
import type { Report } from './formats/report.js';
import { fixedCell, NO_VALUE } from './tables/cells.js';
import { row, type Cell, type Table } from './tables/model.js';

/** The parts of a record's problem that tell it from the others. */
const problemSchema = z.looseObject({
  datasets: z.tuple([
    z.object({
      path: z.string(),
      name: z.string().optional(),
      track: z.string().optional(),
      shrinkage: z.string().optional(),
    }),
  ]),
  cardinality: CONSTRAINT_OPTIONS.cardinality.schema.default(CONSTRAINT_OPTIONS.cardinality.default),
  lambdas: z.array(z.number()).default([1]),
  targetReturn: z.number().optional(),
});

interface Known extends TableEntry {
  readonly market: string;
  readonly isTracking: boolean;
  /** K as the problem states it, which may be a range, and the first number of that. */
  readonly cardinalityText: string;
  readonly cardinality: number;
  readonly lambda: number;
  readonly targetReturn?: number;
}

function knownFrom(entry: TableEntry): Known {
  const { datasets, cardinality, lambdas, targetReturn, ...rules } = validated(
    problemSchema,
    entry.problem,
    `the record ${entry.key}`,
  );
  const [{ path, name = parse(path).name, track, shrinkage }] = datasets;
  const isTracking = track !== undefined;
  const further = Object.entries(rules).map(([rule, value]) => `${flagNameOf(rule)} ${String(value)}`);
  const cardinalityText = [cardinality].flat().join('..');
  return {
    ...entry,
    market: [name, isTracking && 'tracking', shrinkage, targetReturn !== undefined && 'by target', ...further]
      .filter(Boolean)
      .join(', '),
    isTracking,
    cardinalityText,
    cardinality: Number.parseInt(cardinalityText),
    lambda: lambdas[0],
    targetReturn,
  };
}

/** How far below the record an optimum may still lie, as a share of the record's objective. */
function roomOf({ objective, bound, proven }: Known): number {
  return proven ? 0 : (objective - bound) / Math.abs(objective);
}

function percent(share: number): Cell {
  return fixedCell(100 * share, 1);
}

/** Shows what is proven and what is open, and then every record. */
export function recordsReport(entries: readonly TableEntry[]): Report {
  const records = entries
    .map(knownFrom)
    .sort(
      (a, b) =>
        a.market.localeCompare(b.market, 'en', { numeric: true }) ||
        a.cardinality - b.cardinality ||
        (a.targetReturn ?? a.lambda) - (b.targetReturn ?? b.lambda),
    );
  const open = records.filter(({ proven }) => !proven);
  const markets = [...groupBy(records, ({ market }) => market)];
  const summary: Table = {
    title: 'Records by market',
    columns: ['market', 'records', 'proven', 'most room %'],
    groups: [
      {
        rows: markets.map(([market, own]) =>
          row(
            market,
            fixedCell(own.length, 0),
            fixedCell(own.filter(({ proven }) => proven).length, 0),
            percent(Math.max(...own.map(roomOf))),
          ),
        ),
      },
    ],
    notes: [
      "The room is how far below a record the optimum may lie by the proven bound, as a share of the record's objective.",
    ],
  };
  const where = joined([...new Set(open.map(({ market }) => `"${market}"`))]);
  const headline =
    `Of ${counted(records.length, 'record')}, ${records.length - open.length} are proven optimal` +
    (open.length > 0 ? `. The other ${open.length} may yet be beaten, on ${where}.` : '.');
  return {
    contents: (layout) => ({
      title: 'Records',
      sections: [
        { role: 'headline', blocks: [headline] },
        { role: 'main', blocks: [summary] },
        open.length > 0 &&
          layout !== 'brief' && {
            role: 'main',
            heading: 'Open problems',
            blocks: [recordTable('Not yet proven', open)],
          },
        { role: 'detail', heading: 'Every record', blocks: [recordTable('Records', records)] },
        { role: 'advice', blocks: ['Add --all for every record, or --output records.html for a page.'] },
      ],
      drawFigures: () => Promise.resolve(drawSections([recordCharts(markets, open)])),
    }),
    data: () => ({ records: entries }),
  };
}

function recordTable(title: string, records: readonly Known[]): Table {
  return {
    title,
    columns: ['K', 'λ', 'objective', 'bound', 'room %', 'proven', 'found by'],
    keys: 2,
    groups: Array.from(
      groupBy(records, ({ market }) => market),
      ([heading, own]) => ({
        heading,
        rows: own.map((one) =>
          row(
            { text: one.cardinalityText, value: one.cardinality },
            one.targetReturn === undefined ? fixedCell(one.lambda, 2) : `return ${one.targetReturn}`,
            fixedCell(one.objective, 10),
            fixedCell(one.bound, 10),
            one.proven ? NO_VALUE : percent(roomOf(one)),
            one.proven ? 'yes' : 'no',
            one.foundBy,
          ),
        ),
      }),
    ),
    notes: [],
  };
}

/** The chart of all markets has the open problems, and that of one market has each of its records. */
function recordCharts(
  markets: readonly (readonly [string, Known[]])[],
  open: readonly Known[],
): ChartSection {
  const panels = [
    ...(open.length > 0 ? [{ title: 'Problems that are still open', market: '', own: open }] : []),
    ...markets.map(([market, own]) => ({ title: market, market, own, isExtra: true })),
  ];
  const caption =
    'No portfolio can be better than the bound. Where the record meets it, the record is proven optimal.';
  return facet(
    panels,
    { title: 'Records and bounds', prefix: 'records', isPooled: true, caption },
    ({ market, own }) => {
      const look = { colour: '#0072b2', shape: 0, name: 'record' };
      if (!market) {
        const rows = own.map((one) => ({
          name: `${one.market}, K=${one.cardinalityText}`,
          value: roomOf(one),
        }));
        return {
          x: {
            title: 'room between the record and the bound',
            isShare: true,
            digits: 3,
            range: [0, Math.max(1, ...rows.map(({ value }) => value))],
          },
          y: { title: 'room', rows },
          traces: [
            {
              ...look,
              mark: 'markers',
              points: rows.map(({ value }, k) => [value, k]),
              notes: rows.map(({ name }) => name),
            },
          ],
        };
      }
      const [{ isTracking, targetReturn }] = own;
      const pointsOf = (field: 'objective' | 'bound'): Trace['points'] =>
        own.map((one) => [isTracking ? one.cardinality : (one.targetReturn ?? one.lambda), one[field]]);
      return {
        x: { title: isTracking ? 'assets held' : targetReturn === undefined ? 'λ' : 'target return' },
        y: { title: isTracking ? 'tracking error' : 'objective' },
        traces: [
          { ...look, mark: 'markers', points: pointsOf('objective') },
          { name: 'bound', mark: 'line', colour: '#555555', dash: '4 3', points: pointsOf('bound') },
        ],
      };
    },
  );
}
