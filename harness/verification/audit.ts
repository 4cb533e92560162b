import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { countGoals } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { defaultName, isBuiltInDataset } from '../../datasets/load.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import { optimumCaveats } from '../../reports/analysis/caveats.js';
import { CONDITION_NAMES, CONDITIONS } from '../../reports/analysis/conditions.js';
import { optimumFigures, type OptimumFigure } from '../../reports/analysis/optimum-figures.js';
import { FLOOR_TOLERANCE } from '../../reports/analysis/selection.js';
import { auditRows, marketNamed, printedFigures, type Audit } from '../../reports/comparison/audit.js';
import { problemKey } from '../../reports/comparison/plausibility.js';
import { FIELD_PROTOCOLS } from '../../reports/comparison/protocols.js';
import { publishedOptima } from '../../reports/comparison/published-runs.js';
import { readPrintedFigures, type LineFigure } from '../../reports/comparison/tidy-csv.js';
import { floorText } from '../../reports/tables/settings-text.js';
import { marketSourcesOf } from '../../study/experiment/inputs.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { floorOf, type Instance } from '../../study/folder/instance.js';
import { rangesOf } from './indicator-ranges.js';
import { optimaOf, type OptimaOptions } from './optima.js';

/** Judges a paper's table under one protocol. `problem.datasets` gives the files of any markets of its own. */
export async function auditTable(
  path: string,
  problem: Partial<Experiment>,
  options: OptimaOptions,
): Promise<Audit> {
  if (problem.scenarios || [problem.minEntropy].flat().length > 1)
    throw new InputError('audit takes one protocol at a time: one --cardinality and one entropy floor');
  const lines = await readPrintedFigures(path, problem.reading?.decimal);
  const given = marketSourcesOf(problem).map(({ path: source }) => source);
  const files = new Map(
    given.filter((one) => !isBuiltInDataset(one)).map((file) => [defaultName(file), file]),
  );
  const { figures: all, warnings } = printedFigures(path, lines);
  const figures = all.map((one) =>
    files.has(one.dataset) ? one : { ...one, dataset: marketNamed(one.dataset) },
  );
  const stray = figures.find(({ dataset }) => !files.has(dataset) && !isBuiltInDataset(dataset));
  if (stray) {
    const names = [...files.keys(), ...NAMED_MARKETS.map(({ name }) => name)];
    throw new InputError(
      `${path}, line ${stray.line}: the market ${quoted(stray.dataset)} is not one of ${listed(names, 12)}; give its file with --datasets`,
    );
  }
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
  const others = new Map<string, OptimumFigure[]>();
  const [own, known] = [
    stated.map((one) => `${problemKey(one)}${floorOf(one)}`),
    new Set(stated.map(({ data }) => data)),
  ];
  for (const figure of await publishedOptima()) {
    if (floorOf(figure) > 0 || !known.has(figure.data) || own.includes(`${problemKey(figure)}0`)) continue;
    if (figure.caveat) caveats.add(`On ${figure.dataset} under "${figure.protocol}", ${figure.caveat}`);
    // A file may have a named market's numbers.
    for (const dataset of new Set(
      stated.filter(({ data }) => data === figure.data).map((one) => one.dataset),
    ))
      others.set(figure.protocol, [...(others.get(figure.protocol) ?? []), { ...figure, dataset }]);
  }
  return {
    protocol: `${describeConstraints(instance.constraints)}, ${floorText(floorOf(instance.tags))}, ${countGoals(instance.goals)}`,
    rows: auditRows(path, figures, stated, others, ranges),
    otherProtocols: Object.fromEntries(
      Object.entries(FIELD_PROTOCOLS)
        .filter(([name]) => others.has(name))
        .map(([name, { title }]) => [name, title]),
    ),
    warnings: [...warnings, ...optimumCaveats(found), ...caveats],
  };
}

/** A table that states its own problem, as our exports do, must not be judged under another. */
function checkSameProblem(
  path: string,
  lines: readonly LineFigure[],
  stated: readonly OptimumFigure[],
): void {
  for (const { line, observation: one } of lines) {
    const optimum = stated.find(({ dataset }) => [one.dataset, marketNamed(one.dataset)].includes(dataset));
    const differing =
      optimum &&
      CONDITION_NAMES.find((name) => (one[name] ?? optimum[name]) !== (optimum[name] ?? one[name]));
    const hasOtherFloor =
      optimum && floorOf(one) > 0 && Math.abs(floorOf(one) - floorOf(optimum)) > FLOOR_TOLERANCE;
    if (differing !== undefined || hasOtherFloor)
      throw new InputError(
        `${path}, line ${line}: it states another problem than the flags do, in ${differing ? CONDITIONS[differing] : 'its entropy floor'}`,
      );
  }
}
