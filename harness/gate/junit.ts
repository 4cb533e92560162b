import { escapeMarkup } from '../../core/wording.js';
import { formatNumber } from '../../reports/tables/cells.js';
import { describeMarket } from '../../study/folder/instance.js';
import { namerOf } from './findings.js';
import type { QualityResult } from './quality.js';
import type { GateResult } from './result.js';
import { intervalText } from './speed.js';

interface Case {
  readonly name: string;
  readonly message: string;
  readonly outcome: 'passed' | 'failure' | 'error' | 'skipped';
}

export function junitXml({ quality, base, speed }: GateResult): string {
  const timed = (speed?.results ?? []).map((result): Case => ({
    name: result.algorithm,
    message: `${result.verdict}: time ratio ${intervalText(result)}`,
    outcome: result.hasFailed ? 'failure' : 'passed',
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

/** For a check that could not be finished, which is an error and not a regression. */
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
