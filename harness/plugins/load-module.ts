import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build, type BuildFailure, type Plugin as EsbuildPlugin } from 'esbuild';
import { shortDigest } from '../../core/digest.js';
import { InputError, messageOf } from '../../core/errors.js';
import { noteInput } from '../../core/files.js';
import { validated } from '../../core/json.js';
import { descriptionSchema, type LoadedPlugin } from './loaded-plugin.js';

interface Bundle {
  /** The digest of the file and of every local file that it imports. */
  readonly version: string;
  readonly code: string;
  /** The text of those files, by path. */
  readonly sources: ReadonlyMap<string, string>;
}

const LOAD_SECONDS = 20;

/** Bundles a JavaScript or TypeScript plug-in, so that an edit in mid-run cannot reach the threads. */
export async function loadModule(path: string): Promise<LoadedPlugin> {
  let bundled: Bundle;
  let description: unknown;
  try {
    bundled = await bundle(resolve(path));
    description = await describe(bundled.code);
  } catch (error) {
    const first = (error as Partial<BuildFailure>).errors?.at(0);
    const place = first?.location ? `${first.location.file}, line ${first.location.line}: ` : '';
    throw new InputError(`cannot load the plug-in ${path}: ${place}${first?.text ?? messageOf(error)}`);
  }
  for (const source of bundled.sources.keys()) noteInput(source);
  const { name, parameters, needsFront } = validated(descriptionSchema, description, `the plug-in ${path}`);
  return {
    identity: { parameters, label: name, name, kind: 'module', version: bundled.version },
    code: { module: bundled.code },
    sources: { words: [path], texts: bundled.sources },
    needsFront,
  };
}

async function bundle(file: string): Promise<Bundle> {
  if (!/\.[cm]?[jt]s$/.test(file)) {
    throw new Error(
      'it is not JavaScript, TypeScript or Python; name a program under "command" in an experiment file',
    );
  }
  const folder = dirname(file);
  const url = JSON.stringify(pathToFileURL(file).href);
  const [quotedFile, quotedFolder] = [JSON.stringify(file), JSON.stringify(folder)];
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    absWorkingDir: folder,
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'silent',
    define: {
      'import.meta.url': url,
      'import.meta.filename': quotedFile,
      'import.meta.dirname': quotedFolder,
      __filename: quotedFile,
      __dirname: quotedFolder,
    },
    banner: { js: `globalThis.require = (await import('node:module')).createRequire(${url});` },
    plugins: [packagesStayInPlace],
  });
  const paths = Object.keys(metafile.inputs).map((input) => resolve(folder, input));
  const texts = paths.map((path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n'));
  return {
    code: outputFiles[0].text,
    version: shortDigest(texts),
    sources: new Map(paths.map((path, k) => [path, texts[k]])),
  };
}

/** Packages may hold native code or data files, so they are imported from where they are installed. */
const packagesStayInPlace: EsbuildPlugin = {
  name: 'packages-stay-in-place',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.#]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData === true || isAbsolute(path) || isBuiltin(path)) return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      if (found.errors.length > 0) return undefined;
      return { path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href, external: true };
    });
  },
};

/** Imports the plug-in in a thread of its own, where it can throw, exit or hang without harm. */
async function describe(code: string): Promise<unknown> {
  const worker = new Worker(new URL('describe-thread.js', import.meta.url), {
    workerData: code,
    execArgv: [],
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const fail = (reason: string): void => {
        reject(new Error(reason));
      };
      timer = setTimeout(fail, 1000 * LOAD_SECONDS, `it was still loading after ${LOAD_SECONDS} s`);
      worker
        .on('message', resolve)
        .on('error', reject)
        .on('exit', () => {
          fail('it exited while loading');
        });
    });
  } finally {
    clearTimeout(timer);
    await worker.terminate();
  }
}
