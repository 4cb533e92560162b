import { readFileSync } from 'node:fs';
import { rankAssets } from '../../algorithms/cura/ranking.js';
import type { PortableSearch } from '../../algorithms/problem/algorithm.js';
import { rankAscending, rankDescending, sortFront } from '../../algorithms/problem/order.js';
import type { Settings } from '../../algorithms/problem/portable.js';
import type { Run } from '../../algorithms/problem/run.js';
import { Random } from '../../core/random.js';

/** A thread copies the covariance into its own memory: 32 MB at this size. */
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

  constructor(module: object) {
    const { exports } = new WebAssembly.Instance(module, { host: this.hostFunctions() });
    this.exported = exports as Exported;
    this.memory = (exports as { memory: Memory }).memory;
  }

  solve({ search, settingsFor }: PortableSearch, run: Run): void {
    const { exported } = this;
    const { assetCount, cardinality, minWeight, maxWeight, minEntropy, lambda } = run.problem;
    this.run = run;
    this.settings = settingsFor(run);
    const problem = exported.newProblem(assetCount, cardinality, minWeight, maxWeight, minEntropy, lambda);
    const inner = exported.newRun(problem, run.remaining, ...Random.stateOf(run.random));
    exported[search.name](inner, exported.newSettings());
    run.remaining = exported.remainingOf(inner);
  }

  private hostFunctions(): Record<string, (...values: number[]) => unknown> {
    return {
      setting: (name, length) =>
        this.settings.real(Buffer.from(this.memory.buffer, name, 2 * length).toString('utf16le')),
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
      sortFront: (values, count) => {
        sortFront(this.integers(values), count);
      },
      offer: (assets, weights, remaining) => {
        this.run.remaining = remaining;
        this.run.evaluate({ assets: this.integers(assets), weights: this.reals(weights) });
        return this.run.bestObjective;
      },
    };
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

/** Loaded at first use, and null where WebAssembly cannot start. */
let searches: CompiledSearches | null | undefined;

/** Runs a search in WebAssembly. False, with the run untouched, where it has to run as JavaScript. */
export function solveCompiled(portable: PortableSearch, run: Run): boolean {
  if (run.problem.assetCount > MOST_ASSETS) return false;
  if (searches === undefined) searches = load();
  if (searches === null) return false;
  try {
    searches.solve(portable, run);
    return true;
  } catch (error) {
    // The module traps when a population outgrows its memory.
    if (error instanceof WebAssembly.RuntimeError && run.spent === 0) return false;
    throw error;
  }
}

function load(): CompiledSearches | null {
  if (typeof WebAssembly === 'undefined') return null;
  const bytes = readFileSync(new URL('../../algorithms/searches.wasm', import.meta.url));
  try {
    return new CompiledSearches(new WebAssembly.Module(bytes));
  } catch (error) {
    // V8 reserves 10 GB of addresses for a memory, which `ulimit -v` on a cluster may refuse.
    if (error instanceof RangeError) return null;
    throw error;
  }
}
