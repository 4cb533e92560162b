// Where the portable code lives. The build and the lint both ask here, so that they cannot disagree.

/** The AssemblyScript that takes the place of whatever portable code imports from outside the fence. */
export const STAND_INS = 'algorithms/wasm/stand-ins.ts';

export const RULES = 'algorithms/heuristics/portable/README.md';

/** Whether a file is inside the fence, that is, in a folder named `portable`. The path starts at the repository's root. */
export function isPortable(path) {
  return /^(core|algorithms)\/(.+\/)?portable\//.test(path.replaceAll('\\', '/'));
}
