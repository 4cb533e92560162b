import { groupBy } from '../../core/groups.js';
import { counted, joined } from '../../core/wording.js';
import { inWords } from '../analysis/indicators.js';
import { optimumName } from '../analysis/portfolios.js';
import { splitScales } from '../comparison/audit-doubts.js';
import type { AuditRow } from '../comparison/audit.js';
import { plainCell } from './decimals.js';

const namesOf = (rows: readonly AuditRow[], role: 'algorithm' | 'dataset'): string =>
  joined([...new Set(rows.map((one) => one[role]))]);

/** Says what a reader should look at first: sums under the name of a mean, mixed scales, and far figures. */
export function findings(rows: readonly AuditRow[]): string[] {
  return [...sumSentences(rows), ...scaleSentences(rows), ...farSentences(rows)];
}

function sumSentences(rows: readonly AuditRow[]): string[] {
  const sums = rows.flatMap((one) => (one.asSum ? { ...one, asSum: one.asSum } : []));
  if (sums.length === 0) return [];
  const [first] = sums;
  const below = sums.filter(({ asSum }) => asSum.verdict.startsWith('below'));
  const whose = `the ${optimumName(rows)}'s`;
  const cases = below.map(
    (one) =>
      `${one.printed} of ${one.algorithm} on ${one.dataset} is below ${whose} ${one.asSum.optimum.toPrecision(4)}`,
  );
  return [
    `The "mean Euclidean distance" of ${namesOf(sums, 'algorithm')} looks like a sum over the frontier in ${counted(sums.length, 'figure')}, and papers often print the sum under this name. ` +
      `On ${first.dataset}, ${first.algorithm} has ${first.printed}, where ${whose} mean is ${plainCell(first.optimum).text} and its sum is ${plainCell(first.asSum.optimum).text}.` +
      (below.length > 0 ? ` As a sum, ${joined(cases, 3)}.` : ''),
  ];
}

function scaleSentences(rows: readonly AuditRow[]): string[] {
  const alike = groupBy(
    splitScales(rows),
    ({ small }) => `${small[0].indicator}\0${namesOf(small, 'algorithm')}`,
  );
  return Array.from(alike.values(), (splits) => {
    const [small, large] = [splits.flatMap((one) => one.small), splits.flatMap((one) => one.large)];
    return (
      `On ${namesOf(small, 'dataset')}, the ${inWords(small[0].indicator)} of ${namesOf(small, 'algorithm')} does not seem to be on one scale with that of ${namesOf(large, 'algorithm')}, ` +
      `as with ${small[0].printed} against ${large[0].printed}. Check how each was computed before you compare them.`
    );
  });
}

function farSentences(rows: readonly AuditRow[]): string[] {
  const far = rows.filter((one) => one.far && !one.asSum);
  return Array.from(groupBy(far, (one) => `${one.indicator} ${String(one.far)}`).values(), (own) => {
    const [first] = own;
    const range = first.publishedRange?.map((end) => plainCell(end).text).join(' to ');
    return (
      `The ${inWords(first.indicator)} of ${namesOf(own, 'algorithm')} on ${namesOf(own, 'dataset')} is far ${String(first.far)} the ${optimumName(own)}'s${range ? " and every published run's" : ''}. ` +
      `On ${first.dataset}, ${first.algorithm} has ${first.printed} against ${plainCell(first.optimum).text}${range ? `, and the runs score ${range}` : ''}. Check its unit and its protocol.`
    );
  });
}
