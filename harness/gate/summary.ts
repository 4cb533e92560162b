import { describeGoal } from '../../algorithms/problem/goal.js';
import { escapeMarkup } from '../../core/wording.js';
import { percentText } from '../../reports/analysis/unproven.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { fixedCell, formatNumber, NO_VALUE, numberCell, pCell } from '../../reports/tables/cells.js';
import { row, type Document, type Table } from '../../reports/tables/model.js';
import { describeMarket } from '../../study/instances/instance.js';
import { kindOfExperiment } from '../kinds/table.js';
import { GAP_FLOOR } from './judge.js';
import type { QualityResult } from './quality.js';
import { leftOutNotes, namerOf, ratioText, type GateResult } from './result.js';
import { CONFIDENCE, intervalText, type SpeedResult } from './speed.js';

export function checkDocument(result: GateResult): Document {
  const passed = result.warnings.length > 0 ? 'Check passed, with warnings' : 'Check passed';
  return gateDocument(result.passed ? passed : 'Check FAILED', result);
}

export function updateDocument(result: GateResult): Document {
  return gateDocument(result.passed ? 'Baseline stored' : 'Baseline stored WITH A REGRESSION', result);
}

function gateDocument(title: string, result: GateResult): Document {
  const { quality, base, speed, warnings, notes } = result;
  return {
    title,
    blocks: [
      ...warnings.map((warning) => `Warning: ${warning}`),
      ...notes,
      ...qualityTables('', quality, [ruleText(result)]),
      ...(base ? qualityTables(` against the baseline of ${base.against}`, base.quality, []) : []),
      ...(speed ? [speedTable(speed)] : []),
    ],
  };
}

function ruleText({ exact, widening, rise, deadBand, isFront }: GateResult): string {
  const rises = `the mean objective rises by more than ${rise ?? deadBand}% of its scale`;
  const size = widening === null ? rises : `either it is at least ${widening} times as wide or ${rises}`;
  const rule =
    `A change fails if the typical gap, the mean gap or the gap at one λ is significantly wider (at ${SIGNIFICANCE}, with ` +
    `Holm's correction over the whole check) and ${size}. Gaps under ${GAP_FLOOR.toExponential()} of the objective's scale count as equal.`;
  return `${kindOfExperiment({ front: isFront }).gapDefinition}. ${exact ? 'Any change fails; of the algorithm exact, any wider gap.' : rule}`;
}

function verdictText({ verdict, hasFailed }: QualityResult | SpeedResult): string {
  return hasFailed ? `${verdict}: FAIL` : verdict;
}

function qualityTables(scope: string, quality: readonly QualityResult[], notes: readonly string[]): Table[] {
  const nameOf = namerOf(quality);
  const rows = quality.map((result) => {
    const { gapBefore, gapAfter, ratio, p, verdict, renamedFrom } = result;
    return row(
      nameOf(result),
      describeMarket(result),
      numberCell(gapBefore),
      numberCell(gapAfter),
      Number.isFinite(ratio) ? { text: ratioText(ratio), value: ratio } : NO_VALUE,
      Number.isNaN(p) || verdict === 'identical' ? NO_VALUE : pCell(p),
      (renamedFrom === undefined ? '' : `renamed from ${renamedFrom}, `) + verdictText(result),
    );
  });
  const open = new Set(quality.filter(({ proven }) => !proven).map(describeMarket));
  const worst = quality
    .filter(({ verdict }) => verdict !== 'improved')
    .flatMap((result) =>
      result.worstTasks.map(({ goal, seed, gap, widestBefore }) =>
        row(
          nameOf(result),
          describeMarket(result),
          goal ? describeGoal(goal) : 'the mean',
          ...[seed, widestBefore, gap].map((value) => numberCell(value)),
        ),
      ),
    );
  const overview = {
    title: `Quality${scope}`,
    columns: ['algorithm', 'market', 'gap before', 'gap now', 'ratio', 'Holm p', 'verdict'],
    groups: [{ rows }],
    notes: [
      ...notes,
      ...Array.from(
        open,
        (name) => `On ${name} not every optimum is proven; there f* is the best known, and gaps are to that.`,
      ),
      ...quality.flatMap((one) =>
        one.beatsBestKnownBy === undefined
          ? []
          : `On ${describeMarket(one)}, ${nameOf(one)} beat the baseline's best known by up to ${percentText(one.beatsBestKnownBy)} of the objective's scale.`,
      ),
      ...leftOutNotes(quality),
    ],
  };
  const tasks = {
    title: `Worst tasks${scope}`,
    columns: ['algorithm', 'market', 'goal', 'seed', 'widest before', 'gap now'],
    groups: [{ rows: worst }],
    notes: [],
  };
  return worst.length > 0 ? [overview, tasks] : [overview];
}

function speedTable({ against, threshold, results, notTimed }: NonNullable<GateResult['speed']>): Table {
  const rows = [
    ...results.map((result) =>
      row(
        result.algorithm,
        fixedCell(result.ratio, 3),
        intervalText(result),
        numberCell(result.rounds),
        verdictText(result),
      ),
    ),
    ...notTimed.map(({ algorithm, reason }) =>
      row(algorithm, NO_VALUE, NO_VALUE, NO_VALUE, `not timed: ${reason}`),
    ),
  ];
  return {
    title: `Speed against ${against}`,
    columns: ['algorithm', 'time ratio', `${100 * CONFIDENCE}% interval`, 'rounds', 'verdict'],
    groups: [{ rows }],
    notes: [
      `This version's time over the other's, run in turn on this machine. It fails if the whole interval is above +${threshold}%.`,
    ],
  };
}

interface Case {
  readonly name: string;
  readonly message: string;
  readonly outcome: 'passed' | 'failure' | 'error' | 'skipped';
}

export function junitXml({ quality, base, speed }: GateResult): string {
  const timed = (speed?.results ?? []).map((result): Case => ({
    name: result.algorithm,
    message: `${result.verdict}: time ratio ${intervalText(result)}`,
    outcome: result.hasFailed ? 'failure' : result.verdict === 'inconclusive' ? 'skipped' : 'passed',
  }));
  const untimed = (speed?.notTimed ?? []).map(({ algorithm, reason }): Case => ({
    name: algorithm,
    message: reason,
    outcome: 'skipped',
  }));
  return testSuites({
    quality: qualityCases(quality),
    'base-quality': qualityCases(base?.quality ?? []),
    speed: [...timed, ...untimed],
  });
}

/** Reports a check that could not be finished, which is an error and not a regression. */
export function unfinishedJunitXml(reason: string): string {
  return testSuites({ quality: [{ name: 'run', message: reason, outcome: 'error' }] });
}

function qualityCases(quality: readonly QualityResult[]): Case[] {
  const nameOf = namerOf(quality);
  return quality.map((result) => ({
    name: `${nameOf(result)} on ${describeMarket(result)}`,
    message: `${result.verdict}: mean gap ${formatNumber(result.gapBefore)} to ${formatNumber(result.gapAfter)}`,
    outcome: result.hasFailed ? 'failure' : Number.isNaN(result.ratio) ? 'skipped' : 'passed',
  }));
}

function testSuites(suites: Readonly<Record<string, readonly Case[]>>): string {
  const lines = Object.entries(suites)
    .filter(([, cases]) => cases.length > 0)
    .flatMap(([suite, cases]) => {
      const count = (wanted: Case['outcome']): number =>
        cases.filter(({ outcome }) => outcome === wanted).length;
      return [
        `  <testsuite name="${suite}" tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" skipped="${count('skipped')}">`,
        ...cases.map(({ name, message, outcome }) => {
          const text = escapeMarkup(message);
          const content =
            outcome === 'passed' ? `<system-out>${text}</system-out>` : `<${outcome} message="${text}"/>`;
          return `    <testcase classname="${suite}" name="${escapeMarkup(name)}">${content}</testcase>`;
        }),
        '  </testsuite>',
      ];
    });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites name="frontier-bench">',
    ...lines,
    '</testsuites>\n',
  ].join('\n');
}
