// Compiles the portable searches, from the same source as their JavaScript, to dist/algorithms/searches.wasm.
import { existsSync, readFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const NOT_PORTABLE = /\/(float-bits|random|problem|run|algorithm|order|model|weight-program|key-passes)\.js$/;

/** Called for every evaluation. Node 20 inlines nothing in WebAssembly, and asc only what is tiny. */
const INLINED =
  'arrange|attract|fitWeights|isSurelyDiverse|keepIfBrighter|move|objectiveOf|settle|store|storeSorted|tournament|' +
  'capacityChange|choose|clamped|clear|decode|enter|hasItsCounts|hasLeastCount|isBelowExp|isCounted|isEnough|' +
  'nearestWhole|newcomerFor|ontoBounds|ontoRow|pose|shareAfter|takeAll|gainOf|tradeOff|rank|project|round|reachTarget|shortfallAfter';

/** 128 MB, in pages. A search that needs more runs as JavaScript. */
const MOST_MEMORY = 2048;

const importOf = (standIns) => (_, names, path) =>
  `import ${names.replaceAll('type ', '')} from '${NOT_PORTABLE.test(path) ? standIns : path.replace(/\.js$/, '')}';`;

const fieldByField = (_, fields, owner) =>
  `const ${fields.replace(/(\w+)(?:: (\w+))?/g, (_, field, name = field) => `${name} = ${owner}.${field}`)};`;

/** Respells what AssemblyScript lacks. Line numbers stay, so that its errors point at the source. */
function respell(source, file) {
  const standIns = `${'../'.repeat(file.split(/[/\\]/).length - 1)}algorithms/wasm/stand-ins`;
  return `${source}import { Math, Vector } from '${standIns}';`
    .replace(/^import (?:type )?(\{[^}]*\}) from '(.*\.js)';/gm, importOf(standIns))
    .replace(/const \{([^}]*)\} = ([\w.]+);/g, fieldByField)
    .replace(
      new RegExp(`^(?=(export function |function | {2}private | {2})(${INLINED})\\(.*\\{$)`, 'gm'),
      '@inline ',
    )
    .replaceAll('+(', 'i32(')
    .replace(/Float64Array|ArrayLike<number>/g, 'Vector<f64>')
    .replaceAll('Int32Array', 'Vector<i32>');
}

const flags = `-O3 --enable simd --runtime stub --noAssert --uncheckedBehavior always --use abort= --maximumMemory ${MOST_MEMORY}`;
const { error } = await asc.main(
  ['algorithms/wasm/exports.ts', '--outFile', 'dist/algorithms/searches.wasm', ...flags.split(' ')],
  {
    stderr: process.stderr,
    readFile(path) {
      if (!existsSync(path)) return null;
      const source = readFileSync(path, 'utf8');
      return /^(core|algorithms)[/\\](?!wasm)/.test(path) ? respell(source, path) : source;
    },
  },
);
if (error) throw error;
