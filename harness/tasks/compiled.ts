import { readFileSync } from 'node:fs';
import type { PortableSearch, Settings } from '../../algorithms/problem/algorithm.js';
import {
  ADMM_ARRAYS,
  ROW_SEARCH_ARRAYS,
  type ArraysOf,
  type ArrayTypes,
  type DnnKernels,
  type KernelSizes,
} from '../../algorithms/problem/dnn-kernels.js';
import { modelOf } from '../../algorithms/problem/model.js';
import { rankAscending, rankAssets, rankDescending, sortFirst } from '../../algorithms/problem/order.js';
import type { Run } from '../../algorithms/problem/run.js';
import { EncodedRun } from '../../algorithms/repair/encoded-run.js';
import { WeightProgram } from '../../algorithms/repair/weight-program.js';
import { Random } from '../../core/random.js';

/**
 * Larger markets run as JavaScript, since each thread copies the covariance into WebAssembly's memory: 32 MB at this
 * size.
 */
const MOST_ASSETS = 2000;

interface Memory {
  readonly buffer: ArrayBuffer;
}
type Exported = Readonly<Record<string, (...values: number[]) => number>>;

/** The searches in WebAssembly, and the host's side of `algorithms/wasm/host.ts`. */
class CompiledSearches {
  private readonly exported: Exported;
  private readonly memory: Memory;
  private run!: Run;
  private settings!: Settings;
  /** The run that keeps the best portfolio. It is not the search's own where that is encoded. */
  private real!: Run;
  private program?: WeightProgram;

  constructor(module: object) {
    const { exports } = new WebAssembly.Instance(module, { host: this.hostFunctions() });
    this.exported = exports as Exported;
    this.memory = exports.memory as Memory;
  }

  solve({ search, settingsFor }: PortableSearch, run: Run): void {
    const { exported } = this;
    const { assetCount, cardinality, minWeight, maxWeight, minEntropy, lambda } = run.problem;
    this.run = run;
    this.real = realRunOf(run);
    this.program = undefined;
    this.settings = settingsFor(run);
    const problem = exported.newProblem(assetCount, cardinality, minWeight, maxWeight, minEntropy, lambda);
    const inner = exported.newRun(
      problem,
      run.remaining,
      run instanceof EncodedRun ? run.ceiling : 0,
      ...Random.stateOf(run.random),
    );
    exported[search.name](inner, exported.newSettings());
    this.real.remaining = exported.remainingOf(inner);
  }

  /** The searches and these kernels share one memory, so each is valid only until the next starts. */
  kernels({ coordinates, rows, assets }: KernelSizes): DnnKernels {
    const { exported } = this;
    const [admm, search] = [exported.newAdmm(coordinates, rows), exported.newRowSearch(assets)];
    return {
      admm: {
        ...this.arraysOf(admm, ADMM_ARRAYS),
        begin: (...values) => exported.admmBegin(admm, ...values),
        iterate: (steps) => exported.admmIterate(admm, steps),
        shortfall: () => exported.admmShortfall(admm),
      },
      rowSearch: {
        ...this.arraysOf(search, ROW_SEARCH_ARRAYS),
        begin: (...values) => exported.rowSearchBegin(search, ...values),
        extend: (...values) => exported.rowSearchExtend(search, ...values),
      },
    };
  }

  private arraysOf<Types extends ArrayTypes>(kernel: number, types: Types): ArraysOf<Types> {
    const arrays = Object.entries(types).map(([name, Type], place) => {
      const address = this.exported.arrayOf(kernel, place);
      return [name, new Type(this.memory.buffer, address, this.lengthAt(address))];
    });
    return Object.fromEntries(arrays) as ArraysOf<Types>;
  }

  private hostFunctions(): Record<string, (...values: number[]) => unknown> {
    return {
      setting: (name, length) => this.settings.real(this.textAt(name, length)),
      readMarket: (means, covariance) => {
        this.reals(means).set(this.run.problem.means);
        this.reals(covariance).set(this.run.problem.covariance);
      },
      rankAssets: (into) => {
        rankAssets(this.run.problem, this.integers(into));
      },
      rankAscending: (values, into) => {
        rankAscending(this.reals(values), this.integers(into));
      },
      rankDescending: (values, into) => {
        rankDescending(this.reals(values), this.integers(into));
      },
      sortFirst: (values, count) => {
        sortFirst(this.integers(values), count);
      },
      modelField: (name, length, into) => {
        const value: unknown = Reflect.get(modelOf(this.real.problem), this.textAt(name, length));
        if (!(value instanceof Float64Array || value instanceof Int32Array)) return Number(value);
        if (into !== 0) (value instanceof Int32Array ? this.integers(into) : this.reals(into)).set(value);
        return value.length;
      },
      project: (assets, weights, count, withFloors, invested) =>
        (this.program ??= new WeightProgram(modelOf(this.real.problem))).project(
          this.integers(assets),
          this.reals(weights),
          count,
          withFloors !== 0,
          invested,
        ),
      invested: () => this.program?.invested,
      offer: (assets, weights, count, remaining) => {
        this.real.remaining = remaining;
        this.real.evaluate({ assets: this.integers(assets), weights: this.reals(weights) }, count);
        return this.real.bestObjective;
      },
    };
  }

  private textAt(address: number, length: number): string {
    return Buffer.from(this.memory.buffer, address, 2 * length).toString('utf16le');
  }

  private reals(address: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, this.lengthAt(address));
  }

  private integers(address: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, this.lengthAt(address));
  }

  private lengthAt(address: number): number {
    return new Int32Array(this.memory.buffer, address - 4, 1)[0];
  }
}

function realRunOf(run: Run): Run {
  return run instanceof EncodedRun ? run.real : run;
}

/** The module is loaded at first use. This is null where WebAssembly cannot start. */
let searches: CompiledSearches | null | undefined;

/** Runs a search in WebAssembly. Returns false, with the run untouched, if the search has to run as JavaScript. */
export function solveCompiled(portable: PortableSearch, run: Run): boolean {
  if (run.problem.assetCount > MOST_ASSETS) return false;
  if (searches === undefined) searches = load();
  if (searches === null) return false;
  try {
    searches.solve(portable, run);
    return true;
  } catch (error) {
    // The module traps when a population outgrows its memory.
    if (error instanceof WebAssembly.RuntimeError && realRunOf(run).spent === 0) return false;
    throw error;
  }
}

/** Returns the kernels of `exact` in WebAssembly, or undefined where they have to run as JavaScript. */
export function compiledKernels(sizes: KernelSizes): DnnKernels | undefined {
  if (searches === undefined) searches = load();
  return searches?.kernels(sizes);
}

function load(): CompiledSearches | null {
  if (typeof WebAssembly === 'undefined') return null;
  const bytes = readFileSync(new URL('../../algorithms/searches.wasm', import.meta.url));
  try {
    return new CompiledSearches(new WebAssembly.Module(bytes));
  } catch (error) {
    // V8 reserves 10 GB of addresses for a memory, which `ulimit -v` on a cluster may refuse.
    // A processor without SSE4.1 cannot compile its SIMD instructions.
    if (error instanceof RangeError || error instanceof WebAssembly.CompileError) return null;
    throw error;
  }
}
