import { EXPERIMENT_VERSION, scenarioTerms } from '../../study/experiment/schema.js';
import { instancesOf } from '../../study/instances/instance.js';
import { todaysVersion } from '../../study/results/versions.js';
import {
  storedForm,
  withFormatVersion,
  type AlgorithmEntry,
  type Manifest,
} from '../../study/stored/manifest.js';
import { currentEnvironment } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { withStoredPaths } from '../inputs/file.js';
import { filesToKeep } from './rerun-kit.js';

export function manifestOf(plan: Plan, preset?: Manifest['experiment']['preset']): Manifest {
  const { datasets, series } = storedForm(plan.settings, plan.series);
  const { kept } = filesToKeep(plan);
  return withFormatVersion({
    experiment: {
      ...plan.settings,
      algorithms: Array.from(plan.solvers.values(), ({ entry }) => withTodaysVersion(entry, plan)),
      series,
      ...(plan.experiment.scenarios && { scenarios: scenarioTerms(plan.experiment) }),
      preset,
      requests: [
        JSON.parse(
          JSON.stringify({
            version: EXPERIMENT_VERSION,
            ...withStoredPaths(plan.experiment),
            allowances: undefined,
          }),
        ) as Record<string, unknown>,
      ],
    },
    datasets,
    ...plan.kind.manifestFields(plan),
    ...(kept.length > 0 && { kept }),
    environments: [{ ...currentEnvironment(), ...pythonOf(plan) }],
  });
}

/** All the plug-ins of a run have one interpreter. */
function pythonOf({ solvers }: Plan): Pick<Manifest['environments'][number], 'python'> {
  const all = [...solvers.values()].flatMap(({ python }) => python ?? []);
  const packages = Object.fromEntries(all.flatMap((one) => Object.entries(one.packages)));
  return all.length === 0 ? {} : { python: { interpreter: all[0].interpreter, packages } };
}

function withTodaysVersion(entry: AlgorithmEntry, { series }: Plan): AlgorithmEntry {
  if (entry.kind !== 'built-in') return entry;
  const versions = instancesOf(series).map(({ constraints, goals }) =>
    todaysVersion(entry, { ...constraints, ...goals[0] }),
  );
  return { ...entry, version: String(Math.max(1, ...versions)) };
}
