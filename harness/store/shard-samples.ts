import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { shortDigest } from '../../core/digest.js';
import { InputError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { distinctBy, groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { answerIn } from '../../study/kinds/table.js';
import { readManifest } from '../../study/stored/manifest.js';
import { describeTask, isDone } from '../../study/stored/record.js';
import { currentEnvironment } from '../environment.js';
import { isSameAnswer, type Replay } from '../execution/drain.js';
import { createJob } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';

// Shards share no task, and `merge` runs no code. So every shard also answers one common task with each plug-in,
// and `merge` compares those answers.

const SAMPLES_FILE = 'samples.json';

const samplesSchema = z.array(
  z.object({
    algorithm: z.string(),
    task: z.string(),
    /** The digest of the answer. A solver that failed the task, or did not repeat its answer, has none. */
    answer: z.string().optional(),
    cpu: z.string(),
  }),
);

type Sample = z.infer<typeof samplesSchema>[number];

/** A folder with no such file, or a damaged one, has no samples, and `merge` then says that it could not check. */
function readSamples(folder: string): Sample[] {
  try {
    return samplesSchema.parse(JSON.parse(readFileSync(join(folder, SAMPLES_FILE), 'utf8')));
  } catch {
    return [];
  }
}

export function writeSamples(folder: string, samples: readonly Sample[]): void {
  const path = join(folder, SAMPLES_FILE);
  if (samples.length > 0 || existsSync(path)) writeAtomically(path, `${JSON.stringify(samples, null, 2)}\n`);
}

export function dropSamples(folder: string, labels: readonly string[]): void {
  if (labels.length === 0) return;
  writeSamples(
    folder,
    readSamples(folder).filter(({ algorithm }) => !labels.includes(algorithm)),
  );
}

/** Answers the common task of each plug-in that has no answer yet, twice, to see whether it repeats. */
export async function addSamples(folder: string, plan: Plan, replay: Replay): Promise<void> {
  const kept = readSamples(folder).filter(({ answer }) => answer !== undefined);
  const jobs = [...plan.solvers.values()].flatMap(({ entry, code }) => {
    const { instance } = plan.series.find(({ algorithm }) => algorithm === entry.label) ?? {};
    if (!code || !instance || kept.some(({ algorithm }) => algorithm === entry.label)) return [];
    const goal = instance.goals[instance.goals.length >> 1];
    return createJob(entry, instance, plan.settings, { ...goal, seed: 1 });
  });
  if (jobs.length === 0) return;
  const [first, second] = [await replay(jobs), await replay(jobs)];
  const added = first.map((record, k) => ({
    algorithm: record.algorithm,
    task: describeTask(record),
    answer:
      isDone(record) && isSameAnswer(record, second[k])
        ? shortDigest([JSON.stringify([answerIn(record), record.evaluations])])
        : undefined,
    cpu: currentEnvironment().cpu,
  }));
  writeSamples(folder, [...kept, ...added]);
}

/**
 * Joins the samples of folders that are to be merged. It refuses folders in which a plug-in gave different answers to
 * the same task.
 */
export function joinSamples(folders: readonly string[], onWarning: (message: string) => void): Sample[] {
  const uses = folders.flatMap((folder) => {
    const samples = readSamples(folder);
    return readManifest(folder)
      .experiment.algorithms.filter(({ kind }) => kind === 'module' || kind === 'command')
      .map(({ label }) => ({ folder, label, sample: samples.find(({ algorithm }) => algorithm === label) }));
  });
  const unchecked: string[] = [];
  for (const [label, own] of groupBy(uses, (use) => use.label)) {
    const answered = own.flatMap(({ folder, sample }) => (sample?.answer ? { folder, ...sample } : []));
    for (const one of answered) {
      const other = answered.find(
        ({ task, cpu, answer }) => task === one.task && cpu === one.cpu && answer !== one.answer,
      );
      if (other)
        throw new InputError(
          `${one.folder} and ${other.folder} ran different code as ${label}: they answered the same task otherwise (${one.task}). ` +
            'Run each shard again, which sets aside what older code made, and then merge',
        );
    }
    // Between kinds of processor, the same code may give other answers.
    const areAlike = answered.every(
      ({ task, answer }) => task === answered[0].task && answer === answered[0].answer,
    );
    if (own.length > 1 && (answered.length < own.length || !areAlike)) unchecked.push(label);
  }
  if (unchecked.length > 0)
    onWarning(
      `could not check that ${listed(unchecked)} loaded the same modules and files in every folder; that takes shards of one experiment that repeat the same answer to a common task`,
    );
  return distinctBy(
    uses.flatMap(({ sample }) => sample ?? []),
    ({ algorithm }) => algorithm,
  );
}
