import { existsSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import type { AlgorithmChoice } from '../../study/experiment/schema.js';
import type { Plan } from '../experiment/plan.js';
import type { Baseline } from './baseline.js';
import { choicesByLabel, counterpartsOf } from './counterparts.js';
import type { OtherTree } from './other-tree.js';

/** A version of the code under test: the program to time, and the algorithms to give it under today's labels. */
export interface Version {
  readonly program: string;
  readonly algorithms: ReadonlyMap<string, AlgorithmChoice>;
}

export interface OtherVersion extends Version {
  /** By label, why it has no code of its own for an algorithm. */
  readonly lacking: ReadonlyMap<string, string>;
}

const PROGRAM = join('dist', 'harness', 'gate', 'timed-program.js');

export function currentVersion(plan: Plan): Version {
  return {
    program: fileURLToPath(new URL('timed-program.js', import.meta.url)),
    algorithms: choicesByLabel(plan),
  };
}

/** The tree's plug-ins stand in for ours; and if it is frontier-bench itself, or has one installed, so does that. */
export function otherVersion(tree: OtherTree, plan: Plan, baseline?: Baseline): OtherVersion {
  const ours = currentVersion(plan);
  const program = programOf(tree) ?? ours.program;
  const hasOwnHarness = realpathSync(program) !== realpathSync(ours.program);
  const earlier = new Map<string, AlgorithmChoice | undefined>();
  if (baseline) {
    const choices = choicesByLabel(baseline);
    for (const [old, label] of counterpartsOf(baseline, plan).algorithms)
      earlier.set(label, choices.get(old));
  }

  const algorithms = new Map<string, AlgorithmChoice>();
  const lacking = new Map<string, string>();
  let hasNewFile = false;
  for (const [label, today] of ours.algorithms) {
    // Its own baseline knows what a plug-in's file was called there, and which parameters it had.
    const choice = earlier.get(label) ?? today;
    const copies = new Map(
      (choice.command ?? [choice.algorithm ?? ''])
        .filter((word) => isFile(word) || /^\.\.?\//.test(word))
        .flatMap((word) => [tree.copyOf(word) ?? []].flat().map((copy) => [word, copy] as const)),
    );
    const missing = [...copies.values()].find((copy) => !isFile(copy));
    const moved = (word: string): string => copies.get(word) ?? word;
    hasNewFile ||= missing !== undefined;
    if (missing !== undefined)
      lacking.set(label, `new; ${tree.name} has no ${relative(tree.folder, missing)}`);
    else if (copies.size === 0 && !hasOwnHarness) lacking.set(label, 'both have the same code');
    else {
      const { algorithm, command } = choice;
      algorithms.set(label, {
        ...choice,
        algorithm: algorithm && moved(algorithm),
        command: command?.map(moved),
      });
    }
  }
  if (algorithms.size === 0 && !baseline && !(hasNewFile && tree.isRef)) {
    throw new InputError(
      `${tree.name} has neither the baseline, its plug-ins nor a frontier-bench of its own, so there is nothing to check against`,
    );
  }
  return { program, algorithms, lacking };
}

function programOf(tree: OtherTree): string | undefined {
  const { folder } = tree;
  if (isFile(join(folder, 'harness', 'gate', 'timed-program.ts')) && !isFile(join(folder, PROGRAM)))
    tree.npm(
      existsSync(join(folder, 'node_modules')) ? ['run', 'build'] : ['ci'],
      `cannot build ${tree.name}`,
    );
  return [join(folder, PROGRAM), join(folder, 'node_modules', 'frontier-bench', PROGRAM)].find(isFile);
}
