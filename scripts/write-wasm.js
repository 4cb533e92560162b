// Compiles the portable searches, from the same source as their JavaScript, to dist/algorithms/searches.wasm.
import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import asc from 'assemblyscript/asc';
import { isPortable, RULES, STAND_INS } from './portable/fence.js';

/** The memory is limited to 128 MB, counted in pages. A search that needs more runs as JavaScript. */
const MOST_MEMORY = 2048;

/** Matches a doc comment with the tag `@inline`, and the space up to the function that it describes. */
const INLINE_COMMENT = /\/\*\*(?:(?!\*\/)[^])*@inline\b[^]*?\*\/\s*/g;

const fieldByField = (_, fields, owner) =>
  `const ${fields.replace(/(\w+)(?:: (\w+))?/g, (_, field, name = field) => `${name} = ${owner}.${field}`)};`;

/** Rewrites a portable file as AssemblyScript. Line numbers stay, so that the compiler's errors point at the source. */
function asAssemblyScript(source, file) {
  const folder = posix.dirname(file);
  const standIns = posix.relative(folder, STAND_INS).replace(/\.ts$/, '');
  const importOf = (_, names, path) =>
    `import ${names.replaceAll('type ', '')} from '${isPortable(posix.join(folder, path)) ? path : standIns}';`;
  return `${source}import { Math, Singles, Vector } from '${standIns}';`
    .replace(/^import (?:type )?(\{[^}]*\}) from '(.*)\.js';/gm, importOf)
    .replace(/const \{([^}]*)\} = ([\w.]+);/g, fieldByField)
    .replace(INLINE_COMMENT, '$&@inline ')
    .replaceAll('+(', 'i32(')
    .replace(/Float64Array|ArrayLike<number>/g, 'Vector<f64>')
    .replaceAll('Float32Array', 'Singles')
    .replaceAll('Int32Array', 'Vector<i32>');
}

function readFile(path) {
  if (!existsSync(path)) return null;
  const file = path.replaceAll('\\', '/');
  const source = readFileSync(path, 'utf8');
  if (isPortable(file)) return asAssemblyScript(source, file);
  if (posix.dirname(file) === posix.dirname(STAND_INS)) return source.replace(INLINE_COMMENT, '$&@inline ');
  throw new Error(
    `${file} is not in a folder named portable, so it cannot be compiled to WebAssembly; see ${RULES}`,
  );
}

const flags = `-O3 --enable simd --runtime stub --noAssert --uncheckedBehavior always --use abort= --maximumMemory ${MOST_MEMORY}`;
const { error } = await asc.main(
  ['algorithms/wasm/exports.ts', '--outFile', 'dist/algorithms/searches.wasm', ...flags.split(' ')],
  { stderr: process.stderr, readFile },
);
if (error) throw error;
