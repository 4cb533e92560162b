import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { definitionOf, INDICATORS, inWords } from '../analysis/indicators.js';
import { isPast } from '../analysis/optimum-figures.js';
import { optimumName } from '../analysis/portfolios.js';
import { FAR } from '../comparison/audit-doubts.js';
import type { Audit, AuditRow } from '../comparison/audit.js';
import { findings } from './audit-findings.js';
import { numberCell } from './cells.js';
import { plainCell } from './decimals.js';
import { row, type Cell, type Document, type Table } from './model.js';

/**
 * The document gives what looks wrong and the verdicts first, and then each figure. It shows the other protocols where
 * one would explain a figure, or everywhere with `all`.
 */
export function auditDocument(name: string, audit: Audit, all = false): Document {
  const { rows, protocol, warnings } = audit;
  const count = (wanted: AuditRow['verdict']): number =>
    rows.filter(({ verdict }) => verdict === wanted).length;
  const [impossible, below] = [
    count('impossible'),
    count('below the optimum') + count('below the best known'),
  ];
  const of = (some: number): string =>
    rows.length === 1
      ? 'The figure is'
      : `${some} of ${counted(rows.length, 'figure')} ${some === 1 ? 'is' : 'are'}`;
  return {
    title: `Audit of ${name}`,
    blocks: [
      // A proof comes before any doubt.
      ...(impossible > 0 ? [] : findings(rows)),
      [
        impossible > 0
          ? `${of(impossible)} impossible under the stated protocol: past a proven bound${rows.some(({ range }) => range) ? " or outside the indicator's range" : ''}, by more than the printed digits allow.`
          : 'No figure is past a proven bound, which does not show that any was reached.',
        ...(below > 0
          ? [
              `${of(below)} below ${count('below the best known') > 0 ? 'that of the best known' : "the optimum's"}. A worse portfolio can score so on a distance, so that is no sign of a better search.`,
            ]
          : []),
        ...(audit.setAside.length > 0 ? ['Some cells were set aside, and nothing is said of those.'] : []),
      ].join(' '),
      ...(impossible > 0 ? findings(rows) : []),
      ...audit.notes,
      ...rows.flatMap(beatingSentence),
      `The stated protocol is ${protocol}. A paper that followed another may be right.`,
      ...warnings.map((warning) => `Warning: ${warning}`),
      figuresTable(audit),
      ...rangesTable(audit),
      ...protocolsTable(audit, all),
    ],
  };
}

function beatingSentence({ algorithm, dataset, indicator, beatsBestKnownBy }: AuditRow): string[] {
  return beatsBestKnownBy === undefined
    ? []
    : [
        `On ${dataset}, the ${inWords(indicator)} of ${algorithm} would beat the best known by ${plainCell(beatsBestKnownBy, 3).text}. No proof rules that out.`,
      ];
}

function rangeNote({ algorithm, dataset, indicator, range }: AuditRow): string[] {
  if (!range) return [];
  const ends = ['at least', 'at most'].flatMap((words, k) =>
    Number.isFinite(range[k]) ? `${words} ${plainCell(range[k]).text}` : [],
  );
  return [
    `On ${dataset}, "${inWords(indicator)}" is ${ends.join(' and ')}, which rules out the figure of ${algorithm}.`,
  ];
}

function optimumCell({ indicator }: AuditRow, value: number): Cell {
  return plainCell(value, definitionOf(indicator)?.digits);
}

function figuresTable({ rows }: Audit): Table {
  return {
    title: `Each figure beside the ${optimumName(rows)}`,
    name: 'audit',
    keys: 2,
    columns: ['indicator', 'algorithm', 'printed', optimumName(rows), 'ratio', 'verdict'],
    groups: Array.from(
      groupBy(rows, ({ dataset }) => dataset),
      ([heading, own]) => ({
        heading,
        rows: own.map((one) => ({
          ...row(
            inWords(one.indicator),
            one.algorithm,
            { text: one.printed, value: one.value },
            optimumCell(one, one.optimum),
            one.ratio === undefined
              ? numberCell(NaN)
              : { text: one.ratio.toFixed(one.ratio < 0.1 ? 3 : 2), value: one.ratio },
            one.verdict,
          ),
          subject: `${one.algorithm}, ${one.indicator}`,
        })),
      }),
    ),
    notes: [
      ...rows.flatMap(rangeNote),
      ...(rows.some(({ indicator }) => INDICATORS[indicator].measures === 'cost')
        ? [`The ${optimumName(rows)} says nothing of a time or of a count of evaluations.`]
        : []),
    ],
  };
}

function rangesTable({ rows }: Audit): Table[] {
  const ranged = rows.filter(({ publishedRange }) => publishedRange);
  if (ranged.length === 0) return [];
  return [
    {
      title: 'What the published runs score under the stated protocol',
      name: 'published',
      columns: ['indicator', 'least', 'most'],
      groups: byMarket(ranged, (one) => one.publishedRange ?? []),
      notes: ['The range covers every seed of every algorithm that this package publishes.'],
    },
  ];
}

/** Makes a group for each market, with a row of scores for each indicator. */
function byMarket(
  rows: readonly AuditRow[],
  scoresOf: (one: AuditRow) => readonly number[],
): Table['groups'] {
  return Array.from(
    groupBy(rows, ({ dataset }) => dataset),
    ([heading, own]) => ({
      heading,
      rows: Array.from(groupBy(own, ({ indicator }) => indicator).values(), ([one]) =>
        row(inWords(one.indicator), ...scoresOf(one).map((value) => optimumCell(one, value))),
      ),
    }),
  );
}

/** A protocol explains a doubtful figure if its optimum scores about as much, and no worse. */
function explains(name: string, one: AuditRow): boolean {
  if (!(name in one.otherProtocols) || one.asSum || (one.verdict === 'possible' && !one.far)) return false;
  const score = one.otherProtocols[name];
  return !isPast(one, score, one.indicator) && one.value < FAR * score && FAR * one.value > score;
}

function protocolsTable({ rows, otherProtocols }: Audit, all: boolean): Table[] {
  const isShown = (name: string, one: AuditRow): boolean =>
    all ? name in one.otherProtocols : explains(name, one);
  const names = Object.keys(otherProtocols).filter((name) => rows.some((one) => isShown(name, one)));
  // A score that is the same under every protocol is left out, such as the optimum's gap of 0.
  const varying = rows.filter((one) =>
    names.some((name) => isShown(name, one) && one.otherProtocols[name] !== one.optimum),
  );
  if (varying.length === 0) return [];
  return [
    {
      title: `The ${rows.every(({ proven }) => proven) ? "optimum's" : 'best known'} score under the field's other protocols`,
      name: 'protocols',
      columns: ['indicator', 'stated', ...names],
      groups: byMarket(varying, (one) => [one.optimum, ...names.map((name) => one.otherProtocols[name])]),
      notes: [names.map((name) => `"${name}" is ${otherProtocols[name]}.`).join(' ')],
    },
  ];
}
