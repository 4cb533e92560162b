import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { definitionOf, INDICATORS, inWords } from '../analysis/indicators.js';
import { optimumName } from '../analysis/portfolios.js';
import type { Audit, AuditRow } from '../comparison/audit.js';
import { formatNumber, numberCell } from './cells.js';
import { row, type Document, type Table } from './model.js';

/**
 * The document gives the verdicts first, then each figure, and then how the optimum's score changes with the
 * protocol.
 */
export function auditDocument(name: string, audit: Audit): Document {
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
      [
        impossible > 0
          ? `${of(impossible)} impossible under the stated protocol: past a proven bound${rows.some(({ range }) => range) ? " or outside the indicator's range" : ''}, by more than the printed digits allow.`
          : 'No figure is past a proven bound, which does not show that any was reached.',
        ...(below > 0
          ? [
              `${of(below)} below ${count('below the best known') > 0 ? 'that of the best known' : "the optimum's"}. A worse portfolio can score so on a distance, so that is no sign of a better search.`,
            ]
          : []),
      ].join(' '),
      ...rows.flatMap(beatingSentence),
      `The stated protocol is ${protocol}. A paper that followed another may be right.`,
      ...warnings.map((warning) => `Warning: ${warning}`),
      figuresTable(audit),
      ...protocolsTable(audit),
    ],
  };
}

function beatingSentence({ algorithm, dataset, indicator, beatsBestKnownBy }: AuditRow): string[] {
  return beatsBestKnownBy === undefined
    ? []
    : [
        `On ${dataset}, the ${inWords(indicator)} of ${algorithm} would beat the best known by ${formatNumber(beatsBestKnownBy, 3)}. No proof rules that out.`,
      ];
}

function rangeNote({ algorithm, dataset, indicator, range }: AuditRow): string[] {
  if (!range) return [];
  const ends = ['at least', 'at most'].flatMap((words, k) =>
    Number.isFinite(range[k]) ? `${words} ${formatNumber(range[k], 4)}` : [],
  );
  return [
    `On ${dataset}, "${inWords(indicator)}" is ${ends.join(' and ')}, which rules out the figure of ${algorithm}.`,
  ];
}

function optimumCell({ indicator }: AuditRow, value: number): ReturnType<typeof numberCell> {
  return numberCell(value, definitionOf(indicator)?.digits);
}

function figuresTable({ rows }: Audit): Table {
  return {
    title: `Each figure beside the ${optimumName(rows)}`,
    name: 'audit',
    keys: 2,
    columns: ['indicator', 'algorithm', 'printed', optimumName(rows), 'verdict'],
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

function protocolsTable({ rows, otherProtocols }: Audit): Table[] {
  const names = Object.keys(otherProtocols).filter((name) => rows.some((one) => name in one.otherProtocols));
  // A score that is the same under every protocol is left out, such as the optimum's gap of 0.
  const varying = rows.filter((one) =>
    Object.values(one.otherProtocols).some((value) => value !== one.optimum),
  );
  if (varying.length === 0) return [];
  return [
    {
      title: `The ${rows.every(({ proven }) => proven) ? "optimum's" : 'best known'} score under the field's other protocols`,
      name: 'protocols',
      columns: ['indicator', 'stated', ...names],
      groups: Array.from(
        groupBy(varying, ({ dataset }) => dataset),
        ([heading, own]) => ({
          heading,
          rows: Array.from(groupBy(own, ({ indicator }) => indicator).values(), ([one]) =>
            row(
              inWords(one.indicator),
              ...[one.optimum, ...names.map((name) => one.otherProtocols[name])].map((value) =>
                optimumCell(one, value),
              ),
            ),
          ),
        }),
      ),
      notes: [names.map((name) => `"${name}" is ${otherProtocols[name]}.`).join(' ')],
    },
  ];
}
