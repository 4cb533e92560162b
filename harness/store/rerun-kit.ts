import { chmodSync, existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { shortDigest } from '../../core/digest.js';
import { isFile, storedPath, withSlashes, writeAtomically } from '../../core/files.js';
import { distinctBy } from '../../core/groups.js';
import { printable } from '../../core/wording.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import {
  experimentSchema,
  marketSourcesOf,
  tableFilesOf,
  type Experiment,
} from '../../study/experiment/schema.js';
import { FILES, type KeptFile, type Manifest } from '../../study/stored/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { rebase } from '../inputs/file.js';

// A folder's `rerun` has the text of its plug-ins, its experiments as files, and the commands that run them.

/** The text of each kept file, by its path within `rerun`. */
export type KeptTexts = ReadonlyMap<string, string>;

function digestOf(text: string): string {
  // Git may check a text file out with either line ending, and the digest must not depend on that.
  return shortDigest([text.replaceAll('\r\n', '\n')]);
}

/** Lists each plug-in's files, in a layout in which their imports still resolve. */
export function filesToKeep({ solvers }: Plan): { kept: KeptFile[]; texts: KeptTexts } {
  const files = [...solvers.values()].flatMap(({ entry: { version }, sources }) => {
    if (!sources || sources.texts.size === 0) return [];
    const paths = [...sources.texts.keys()];
    let root = dirname(paths[0]);
    while (root !== dirname(root) && !paths.every((path) => path.startsWith(root + sep)))
      root = dirname(root);
    return Array.from(sources.texts, ([source, text]) => ({
      version,
      path: ['plugins', version, ...(sources.places?.get(source) ?? relative(root, source)).split(sep)].join(
        '/',
      ),
      names: sources.words
        .filter((word) => existsSync(word) && realpathSync(word) === realpathOr(source))
        .map(storedPath),
      text,
    }));
  });
  return {
    kept: joinKept(files.map(({ text, ...file }) => ({ ...file, digest: digestOf(text) }))),
    texts: new Map(files.map(({ path, text }) => [path, text])),
  };
}

function realpathOr(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

/** Joins the entries of each file into one that has all its names. */
export function joinKept(files: readonly KeptFile[]): KeptFile[] {
  return distinctBy(files, ({ path }) => path).map((file) => ({
    ...file,
    names: [...new Set(files.flatMap(({ path, names }) => (path === file.path ? names : [])))],
  }));
}

/** Reads the kept files that still match their digests. */
export function readKeptTexts(folder: string, { kept = [] }: Manifest): KeptTexts {
  return new Map(
    kept.flatMap(({ path, digest }) => {
      const file = join(folder, FILES.rerun, path);
      const text = isFile(file) ? readFileSync(file, 'utf8') : undefined;
      return text !== undefined && digestOf(text) === digest ? [[path, text] as const] : [];
    }),
  );
}

export function keptFileFaults(folder: string, manifest: Manifest): string[] {
  const texts = readKeptTexts(folder, manifest);
  return (manifest.kept ?? [])
    .filter(({ path }) => !texts.has(path))
    .map(({ path }) => `${FILES.rerun}/${path} is missing, or is not the text that made the results`);
}

export function writeRerunKit(folder: string, manifest: Manifest, texts: KeptTexts): void {
  const kit = join(folder, FILES.rerun);
  const write = (name: string, text: string): void => {
    const path = join(kit, name);
    if (isFile(path) && readFileSync(path, 'utf8') === text) return;
    writeAtomically(path, text);
    if (text.startsWith('#!')) chmodSync(path, 0o755);
  };
  for (const [path, text] of texts) write(path, text);
  const { requests } = manifest.experiment;
  // The allowances lose their digests, because they must also hold for the copies of the plug-ins.
  const allowances = manifest.experiment.allowances?.map((one) => ({ ...one, digest: undefined }));
  // Portfolios that were made elsewhere have no algorithm to run.
  const experiments = requests.flatMap((request) => experimentSchema.safeParse(request).data ?? []);
  if (experiments.length === 0) return;
  const inputs = new Set<string>();
  const commands = experiments.map((experiment, k) => {
    const name = `experiment-${k + 1}.json`;
    const own = rebase({ ...withKeptPlugins(experiment, kit, manifest.kept), allowances }, '.', kit);
    for (const path of dataFilesOf(own)) inputs.add(path);
    write(name, `${JSON.stringify(own, null, 2)}\n`);
    return `npx --no-install frontier-bench run ${name} --out again`;
  });
  const preface = [
    '# Run this here, in a project that has frontier-bench. Every figure but the times comes out the same.',
    '# It runs the code in plugins/, if there is any, so read that first.',
    ...(inputs.size > 0
      ? ['# The data is not kept here. Put these files in place, or change their paths in the experiments:']
      : []),
    ...Array.from(inputs, (path) => `#   ${printable(path)}`),
  ];
  write('rerun.sh', `${[...preface, ...commands].join('\n')}\n`);
}

function withKeptPlugins(experiment: Experiment, kit: string, kept: readonly KeptFile[] = []): Experiment {
  const copyOf = (word: string): string => {
    const file = kept.find(({ names }) => names.map(withSlashes).includes(withSlashes(word)));
    return file ? relative('.', join(kit, file.path)) : word;
  };
  const algorithms = experiment.algorithms.map((entry) => {
    if (typeof entry === 'string') return copyOf(entry);
    const { algorithm, command } = entry;
    return { ...entry, algorithm: algorithm && copyOf(algorithm), command: command?.map(copyOf) };
  });
  return { ...experiment, algorithms };
}

function dataFilesOf(experiment: Experiment): string[] {
  const markets = marketSourcesOf(experiment)
    .flatMap(({ path, covariance, frontier }) => (isBuiltInDataset(path) ? [] : [path, covariance, frontier]))
    .filter((path) => path !== undefined);
  return [...markets, ...tableFilesOf(experiment)];
}
