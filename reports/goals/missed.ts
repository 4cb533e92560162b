import { goalName, goalOf, goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import { counted } from '../../core/wording.js';
import { describeMarket } from '../../study/instances/instance.js';
import type { SeriesName } from '../../study/instances/series.js';
import { figuresOf } from '../../study/stored/record.js';
import { nameOfResult, type Analysis } from '../analysis/analysis.js';
import { allWarnings } from '../analysis/caveats.js';
import { tasksWithReferences } from '../analysis/goals/board-figures.js';
import { gapTo } from '../analysis/goals/references.js';
import { seriesNamer } from '../analysis/observations.js';
import { referenceName, unprovenText } from '../analysis/unproven.js';
import { csvLine } from '../formats/csv.js';
import { asWarnings, plainReport, type Report } from '../formats/report.js';
import { seriesColumns } from '../results/exports.js';
import { decimalCells, PERCENT } from '../tables/decimals.js';
import { row, type Table } from '../tables/model.js';

interface MissedTask extends SeriesName, Goal {
  readonly seed: number;
  /** A task that is `unsolved` has the objective of the market's worst point. */
  readonly status: 'ok' | 'unsolved';
  readonly relativeGap: number;
  readonly objective: number;
  readonly referenceObjective: number;
  readonly proven: boolean;
}

interface Misses {
  readonly algorithm: string;
  /** The number of finished tasks that have a reference. */
  tasks: number;
  missed: number;
  worst: MissedTask[];
}

/** Equal gaps are ordered by their tasks, so that the list does not depend on the order in which the threads finished. */
function worstOf(tasks: MissedTask[], most: number): MissedTask[] {
  return tasks
    .sort(
      (a, b) =>
        b.relativeGap - a.relativeGap ||
        describeMarket(a).localeCompare(describeMarket(b), 'en') ||
        goalValue(a) - goalValue(b) ||
        a.seed - b.seed,
    )
    .slice(0, most);
}

/** Reads the results once more, and never holds more than twice `most` tasks of an algorithm. */
function missesOf(analysis: Analysis, most: number): Misses[] {
  const nameOf = seriesNamer(analysis.series);
  const names = analysis.series.map((one) => nameOf(one.algorithm.label, one));
  const all = new Map(
    names.map((algorithm): [string, Misses] => [algorithm, { algorithm, tasks: 0, missed: 0, worst: [] }]),
  );
  for (const { series, record, reference } of tasksWithReferences(analysis)) {
    const own = all.get(nameOf(record.algorithm, series));
    if (!own) continue;
    own.tasks++;
    const { objective } = figuresOf(record);
    const [gap, scale] = [gapTo(reference, objective), objectiveScale(reference.lambda, reference)];
    if (record.status === 'ok' && gap <= OPTIMUM_TOLERANCE * scale) continue;
    own.missed++;
    own.worst.push({
      ...nameOfResult(series),
      ...goalOf(record),
      seed: record.seed,
      status: record.status,
      relativeGap: gap / scale,
      objective,
      referenceObjective: reference.objective,
      proven: reference.proven,
    });
    if (own.worst.length >= 2 * most) own.worst = worstOf(own.worst, most);
  }
  return Array.from(all.values(), (own) => ({ ...own, worst: worstOf(own.worst, most) }));
}

function missedTable({ algorithm, worst }: Misses, reference: string): Table {
  const gapCell = decimalCells(
    worst.map(({ relativeGap }) => relativeGap),
    PERCENT,
  );
  const goalCell = decimalCells(worst.map(goalValue), { digits: 3 });
  const objectiveCell = decimalCells(
    worst.map(({ referenceObjective }) => referenceObjective),
    { digits: 5, mostDecimals: 10 },
  );
  const rows = worst.map((one) =>
    row(
      describeMarket(one),
      goalCell(goalValue(one)),
      { text: String(one.seed), value: one.seed },
      gapCell(one.relativeGap),
      one.status === 'ok' ? objectiveCell(one.objective) : 'no portfolio',
      objectiveCell(one.referenceObjective),
    ),
  );
  const columns = ['market', goalName(worst[0]), 'seed', 'gap %', 'objective', reference];
  return { title: `Tasks that ${algorithm} missed`, columns, keys: 3, groups: [{ rows }], notes: [] };
}

function* missedCsv(analysis: Analysis, all: readonly Misses[]): Generator<string, void> {
  const columns = [
    ...seriesColumns(analysis),
    ...([
      'seed',
      'lambda',
      'targetReturn',
      'status',
      'relativeGap',
      'objective',
      'referenceObjective',
    ] as const),
  ];
  yield csvLine([...columns, 'proven']);
  for (const { worst } of all)
    for (const one of worst) yield csvLine([...columns.map((name) => one[name]), String(one.proven)]);
}

/** Lists, for each algorithm, the `most` tasks that ended furthest from their references. */
export function missedReport(analysis: Analysis, most: number): Report {
  if (analysis.optima.length === 0)
    throw new InputError(
      `--missed needs the optimum of each λ or target return, and ${analysis.folder} has none: it holds whole fronts, or was run without its optima`,
    );
  const [all, reference] = [missesOf(analysis, most), referenceName(analysis)];
  const counts = ({ algorithm, tasks, missed }: Misses): string =>
    `${algorithm} missed the ${reference} in ${missed.toLocaleString('en-US')} of ${counted(tasks, 'finished task')}.` +
    (missed > most
      ? ` The list stops after the worst ${most.toLocaleString('en-US')}; raise --worst for more.`
      : '');
  const warnings = allWarnings(analysis);
  const blocks = [
    ...all.map(counts),
    ...asWarnings(warnings),
    ...all.filter(({ missed }) => missed > 0).map((one) => missedTable(one, reference)),
    `A task is missed if it ends above the ${reference} by more than ${OPTIMUM_TOLERANCE.toExponential()} of the objective's scale. The gap is a share of that scale.`,
    ...unprovenText(analysis.optima.flatMap(({ references }) => references)),
  ];
  return {
    ...plainReport({ title: 'Missed tasks', blocks }, { algorithms: all, warnings }),
    exports: { csv: () => missedCsv(analysis, all) },
    formatNoun: 'with --missed, the format',
    warnings: [...warnings, ...all.filter(({ missed }) => missed > most).map(counts)],
  };
}
