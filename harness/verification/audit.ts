import { max, mean, median, min } from 'simple-statistics';
import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { hypervolume } from '../../algorithms/problem/front.js';
import { countGoals, describeGoal, goalName } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { defaultName, isBuiltInDataset } from '../../datasets/load.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import type { ExactFront, OptimumResult } from '../../reports/analysis/analysis.js';
import { optimumCaveats } from '../../reports/analysis/caveats.js';
import { ReferenceFrontier } from '../../reports/analysis/goals/frontier-errors.js';
import { frontierErrors } from '../../reports/analysis/goals/indicators.js';
import { inWords } from '../../reports/analysis/indicators.js';
import { optimumFigures, type OptimumFigure } from '../../reports/analysis/optimum-figures.js';
import { optimumName } from '../../reports/analysis/portfolios.js';
import { FLOOR_TOLERANCE } from '../../reports/analysis/selection.js';
import { shippedText } from '../../reports/analysis/unproven.js';
import { doubtsOf } from '../../reports/comparison/audit-doubts.js';
import {
  auditRows,
  checkSomeLeft,
  printedFigures,
  setAsideWarnings,
  type Audit,
  type AuditRow,
  type Ranges,
} from '../../reports/comparison/audit.js';
import { problemKey } from '../../reports/comparison/plausibility.js';
import { marketNamed } from '../../reports/comparison/printed-names.js';
import { ALL_PROTOCOLS, isPublished, PROTOCOL_NAMES } from '../../reports/comparison/protocols.js';
import { PUBLISHED_RUNS, publishedOptima, publishedRuns } from '../../reports/comparison/published-runs.js';
import { readPrintedFigures, type LineFigure } from '../../reports/comparison/read-printed.js';
import { plainCell } from '../../reports/tables/decimals.js';
import { floorText } from '../../reports/tables/settings-text.js';
import { CONDITIONS, conflictsBetween } from '../../study/experiment/description.js';
import { marketSourcesOf, type Experiment } from '../../study/experiment/schema.js';
import { floorOf, type Instance } from '../../study/instances/instance.js';
import { frontierOf, type PlannedInstance } from '../inputs/instances.js';
import { optimaOf, type OptimaOptions } from './optima.js';

/** Judges a paper's table under one protocol. `problem.datasets` gives the files of any markets of its own. */
export async function auditTable(
  path: string,
  problem: Partial<Experiment>,
  options: OptimaOptions,
): Promise<Audit> {
  if (problem.scenarios || [problem.minEntropy].flat().length > 1)
    throw new InputError('audit takes one protocol at a time: one --cardinality and one entropy floor');
  const given = marketSourcesOf(problem).map(({ path: source }) => source);
  const files = new Map(
    given.filter((one) => !isBuiltInDataset(one)).map((file) => [defaultName(file), file]),
  );
  const names = [...files.keys(), ...NAMED_MARKETS.map(({ name }) => name)];
  const { lines, setAside, warnings } = await readPrintedFigures(path, problem.reading, [...files.keys()]);
  const figures = printedFigures(lines, setAside).flatMap((one) => {
    const dataset = files.has(one.dataset) ? one.dataset : marketNamed(one.dataset);
    if (files.has(dataset) || isBuiltInDataset(dataset)) return { ...one, dataset };
    const advice = `the markets are ${listed(names, 12)}, and any of your own whose file you give with --datasets`;
    setAside.push({ line: one.line, reason: `the market ${quoted(dataset)} is unknown`, advice });
    return [];
  });
  checkSomeLeft(path, figures, setAside);
  const datasets = [...new Set(figures.map(({ dataset }) => files.get(dataset) ?? dataset))];
  const found = await optimaOf({ ...problem, datasets }, options);
  const [instance] = found.instances;
  const ranges = new Map(
    found.instances.map((own) => {
      const isOwn = (one: { readonly instance: Instance }): boolean => one.instance.id === own.id;
      return [own.market.name, rangesOf(own, found.optima.find(isOwn), found.exactFronts.find(isOwn))];
    }),
  );
  const stated = optimumFigures(found);
  checkSameProblem(path, lines, stated);

  const caveats = new Set<string>();
  const boards = new Set<string>();
  const others = new Map<string, OptimumFigure[]>();
  const titles = new Map<string, string>();
  const [own, known] = [
    stated.map((one) => `${problemKey(one)}${floorOf(one)}`),
    new Set(stated.map(({ data }) => data)),
  ];
  for (const figure of await publishedOptima()) {
    if (stated.some((one) => problemKey(one) === problemKey(figure))) boards.add(figure.protocol);
    if (floorOf(figure) > 0 || !known.has(figure.data) || own.includes(`${problemKey(figure)}0`)) continue;
    if (figure.caveat) caveats.add(`On ${figure.dataset} under "${figure.protocol}", ${figure.caveat}`);
    // Each scenario of a protocol is another problem, with a column of its own.
    const suffix = figure.scenario === undefined ? '' : ` (${figure.scenario})`;
    const name = figure.protocol + suffix;
    titles.set(
      name,
      (ALL_PROTOCOLS.find((one) => one.name === figure.protocol)?.title ?? figure.protocol) + suffix,
    );
    // A user's file may hold the same numbers as a named market.
    for (const dataset of new Set(
      stated.filter(({ data }) => data === figure.data).map((one) => one.dataset),
    ))
      others.set(name, [...(others.get(name) ?? []), { ...figure, dataset }]);
  }
  const { cardinality } = instance.constraints;
  const ofProtocol = figures.filter(({ line, cardinality: printed = cardinality }) => {
    const reason = `figures for K = ${printed} are not of the stated protocol, which has K = ${cardinality}`;
    if (printed !== cardinality)
      setAside.push({ line, reason, advice: 'audit them with their own --cardinality' });
    return printed === cardinality;
  });
  const judged = auditRows(ofProtocol, stated, others, ranges, setAside);
  checkSomeLeft(path, judged, setAside);
  const sets = PROTOCOL_NAMES.filter((name) => boards.has(name) && isPublished(name, 'evaluations'));
  const runs = await publishedRuns(
    sets.map((name) => `${PUBLISHED_RUNS}:${name}`),
    { observations: [], algorithms: [] },
    {},
  );
  return {
    protocol: `${describeConstraints(instance.constraints)}, ${floorText(floorOf(instance.tags))}, ${countGoals(instance.goals)}`,
    rows: judged.map((row) => ({ ...row, ...doubtsOf(row, stated, runs) })),
    setAside,
    notes: [...new Set(judged.flatMap((row) => oneGoalNote(row, found.optima)))],
    otherProtocols: Object.fromEntries(titles),
    warnings: [
      ...warnings,
      ...setAsideWarnings(setAside),
      ...optimumCaveats(found),
      ...shippedText(found.optima),
      ...caveats,
    ],
  };
}

/** A figure may be below the optimum's only because the paper left out the one goal that makes up much of that mean. */
function oneGoalNote(
  { dataset, indicator, optimum, verdict }: AuditRow,
  optima: readonly OptimumResult[],
): string[] {
  const own = optima.find(({ instance }) => instance.market.name === dataset);
  const dominant = own?.dominantGoals[indicator];
  if (!own || !dominant || !verdict.startsWith('below')) return [];
  return [
    `On ${dataset}, the ${inWords(indicator)} of the ${optimumName(own.references)} rests on one ${goalName(dominant.goal)}: it is ${plainCell(optimum).text}, and ${plainCell(dominant.without, 3).text} without ${describeGoal(dominant.goal)}.`,
  ];
}

/** A table that states its own problem, as our exports do, must not be judged under another. */
function checkSameProblem(
  path: string,
  lines: readonly LineFigure[],
  stated: readonly OptimumFigure[],
): void {
  for (const { line, observation: one } of lines) {
    const optimum = stated.find(({ dataset }) => [one.dataset, marketNamed(one.dataset)].includes(dataset));
    const differing = optimum && conflictsBetween(one, optimum).at(0);
    const hasOtherFloor =
      optimum && floorOf(one) > 0 && Math.abs(floorOf(one) - floorOf(optimum)) > FLOOR_TOLERANCE;
    if (differing !== undefined || hasOtherFloor)
      throw new InputError(
        `${path}, line ${line}: it states another problem than the flags do, in ${differing ? CONDITIONS[differing] : 'its entropy floor'}`,
      );
  }
}

/**
 * The range that each indicator can have on one problem, however good or bad the result. An unknown end is
 * infinite.
 */
function rangesOf(instance: PlannedInstance, optimum?: OptimumResult, exactFront?: ExactFront): Ranges {
  const goals = instance.goals.length;
  const outOfReach = optimum?.leftOut.filter(({ proven }) => proven).length ?? 0;
  return {
    unsolved: [0, goals],
    optimaFound: [0, goals - outOfReach],
    targetsReached: [0, 1],
    evaluations: [0, Infinity],
    seconds: [0, Infinity],
    ...(optimum && goalRanges(instance, optimum)),
    ...(exactFront && frontRanges(exactFront)),
  };
}

function goalRanges({ dataset, goals }: PlannedInstance, { references, leftOut }: OptimumResult): Ranges {
  // A goal with no known portfolio might have one, which would change every mean.
  if (references.length === 0 || leftOut.some(({ proven }) => !proven)) return {};
  const { means, covariance } = dataset.market;
  // No portfolio has more variance than the riskiest asset, or less return than the poorest asset or cash.
  const worst = {
    return: Math.min(0, min([...means])),
    variance: max(Array.from(means, (_, asset) => covariance[asset * (means.length + 1)])),
  };
  const gaps = references.map(
    ({ lambda, bound }) => lambda * worst.variance - (1 - lambda) * worst.return - bound,
  );
  const frontier = frontierOf(dataset);
  // The frontier may be a file's, and lie outside the market's own range.
  const returns = [worst.return, 0, ...means, ...frontier.map((point) => point.return)];
  const risk = max([worst.variance, ...frontier.map(({ variance }) => variance)]);
  const span = max(returns) - min(returns);
  const diagonal = Math.sqrt(span * span + risk * risk);
  const { averagePercentageLoss } = frontierErrors(
    new ReferenceFrontier(frontier),
    references.map(() => worst),
    references,
  );
  return {
    objectiveGap: [-Infinity, mean(gaps)],
    medianGap: [-Infinity, median(gaps)],
    // The scale is that of the optimum, so it is known only with a proof.
    ...(references.every(({ proven }) => proven) && {
      relativeGap: [-Infinity, mean(references.map((one, k) => gaps[k] / objectiveScale(one.lambda, one)))],
    }),
    averagePercentageLoss: [-Infinity, averagePercentageLoss],
    meanEuclideanDistance: [0, diagonal],
    summedEuclideanDistance: [0, goals.length * diagonal],
  };
}

function frontRanges({ hypervolumeBound, points, box }: ExactFront): Ranges {
  const sampled = hypervolume(points, box);
  return {
    hypervolume: [0, hypervolumeBound],
    hypervolumeGap: [-Infinity, hypervolumeBound],
    // A front that is ahead of every reference point by ε in both objectives has at least ε² more hypervolume.
    ...(sampled > 0 && { epsilon: [-Math.sqrt(Math.max(0, hypervolumeBound - sampled)), Infinity] }),
  };
}
