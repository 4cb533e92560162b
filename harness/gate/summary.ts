import { seriesNamer } from '../../reports/analysis/observations.js';
import { escapeMarkup } from '../../reports/formats/printable.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell, pCell } from '../../reports/tables/cells.js';
import { row, type Document, type Table } from '../../reports/tables/model.js';
import type { QualityResult } from './quality.js';
import { CONFIDENCE, type SpeedResult } from './speed.js';

export interface GateResult {
  readonly passed: boolean;
  readonly deadBand: number;
  readonly exact: boolean;
  readonly quality: readonly QualityResult[];
  readonly speed?: {
    readonly against: string;
    readonly threshold: number;
    readonly results: readonly SpeedResult[];
  };
}

function verdictText({ verdict, hasFailed }: QualityResult | SpeedResult): string {
  return hasFailed ? `${verdict}: FAIL` : verdict;
}

function namerOf(quality: readonly QualityResult[]): (result: QualityResult) => string {
  const nameOf = seriesNamer(quality.map(({ minEntropy }) => minEntropy));
  return ({ algorithm, minEntropy }) => nameOf(algorithm, minEntropy);
}

export function gateDocument({ passed, deadBand, exact, quality, speed }: GateResult): Document {
  const nameOf = namerOf(quality);
  const rule = `A change fails if the seeds are significantly worse (two-sided Mann-Whitney at ${SIGNIFICANCE}, with Holm's correction) and the mean rises by more than ${deadBand}%.`;
  const qualityRows = quality.map((result) => {
    const { dataset, before, after, change, p } = result;
    const test = Number.isNaN(p) || result.verdict === 'identical' ? NO_VALUE : pCell(p);
    return row(
      nameOf(result),
      dataset,
      numberCell(before, 6),
      numberCell(after, 6),
      fixedCell(change, 4),
      test,
      verdictText(result),
    );
  });
  const tables: Table[] = [
    {
      title: 'Quality',
      columns: ['algorithm', 'market', 'baseline', 'now', 'change %', 'Holm p', 'verdict'],
      groups: [{ rows: qualityRows }],
      notes: [
        `The mean objective over λ and seeds; lower is better. The change is a share of the objective's scale. ${exact ? 'Any change fails.' : rule}`,
      ],
    },
  ];
  if (speed) {
    const rows = speed.results.map((result) =>
      row(
        result.algorithm,
        fixedCell(result.ratio, 3),
        intervalText(result),
        numberCell(result.rounds),
        verdictText(result),
      ),
    );
    tables.push({
      title: `Speed against ${speed.against}`,
      columns: ['algorithm', 'time ratio', `${100 * CONFIDENCE}% interval`, 'rounds', 'verdict'],
      groups: [{ rows }],
      notes: [
        `This version's time over the other's, run in turn on this machine. It fails if the whole interval is above +${speed.threshold}%.`,
      ],
    });
  }
  return { title: passed ? 'Check passed' : 'Check FAILED', blocks: tables };
}

function intervalText({ interval }: SpeedResult): string {
  return interval.map((end) => end.toFixed(3)).join(' to ');
}

export function junitXml({ quality, speed }: GateResult): string {
  const nameOf = namerOf(quality);
  const suites = [
    [
      'quality',
      quality.map((result) => ({
        ...result,
        name: `${nameOf(result)} on ${result.dataset}`,
        detail: `mean objective ${result.before} to ${result.after}`,
      })),
    ],
    [
      'speed',
      (speed?.results ?? []).map((result) => ({
        ...result,
        name: result.algorithm,
        detail: `time ratio ${intervalText(result)}`,
      })),
    ],
  ] as const;
  const lines = suites
    .filter(([, cases]) => cases.length > 0)
    .flatMap(([suite, cases]) => [
      `  <testsuite name="${suite}" tests="${cases.length}" failures="${cases.filter(({ hasFailed }) => hasFailed).length}">`,
      ...cases.map(({ name, verdict, detail, hasFailed }) => {
        const message = escapeMarkup(`${verdict}: ${detail}`);
        const content = hasFailed ? `<failure message="${message}"/>` : `<system-out>${message}</system-out>`;
        return `    <testcase classname="${suite}" name="${escapeMarkup(name)}">${content}</testcase>`;
      }),
      '  </testsuite>',
    ]);
  return testSuites(lines);
}

function testSuites(lines: readonly string[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites name="frontier-bench">',
    ...lines,
    '</testsuites>\n',
  ].join('\n');
}

/** For a check that could not be finished, which is an error and not a regression. */
export function unfinishedSummaries(reason: string): { document: Document; junit: string } {
  const testcase = `    <testcase classname="quality" name="run"><error message="${escapeMarkup(reason)}"/></testcase>`;
  return {
    document: { title: 'Check not finished', blocks: [reason] },
    junit: testSuites(['  <testsuite name="quality" tests="1" errors="1">', testcase, '  </testsuite>']),
  };
}
