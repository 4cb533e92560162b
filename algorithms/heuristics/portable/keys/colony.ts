import type { Int } from '../../../../core/float-bits.js';
import type { Settings } from '../../../problem/algorithm.js';
import type { Run } from '../../../problem/run.js';
import { RandomKeys } from './random-keys.js';

/** Karaboga's artificial bee colony: a cycle has the employed bees, the onlookers, and at most one scout. */
export function colonySearch(run: Run, settings: Settings): void {
  const size = settings.whole('sources');
  const limit = settings.real('limit');
  const colony = new Colony(run, size);
  for (let source = 0; source < size && run.remaining > 0; source++) colony.scout(source);
  while (run.remaining > 0) {
    for (let source = 0; source < size && run.remaining > 0; source++) colony.forage(source);
    colony.accumulateFitness();
    for (let onlooker = 0; onlooker < size && run.remaining > 0; onlooker++)
      colony.forage(colony.pickByFitness());
    const exhausted = colony.mostFailed();
    if (colony.failures[exhausted] >= limit && run.remaining > 0) colony.scout(exhausted);
  }
}

/** The food sources, each a vector of random keys. */
class Colony {
  readonly failures: Int32Array;
  private readonly keys: Float64Array;
  private readonly scores: Float64Array;
  private readonly thresholds: Float64Array;
  private readonly cumulativeFitness: Float64Array;
  private readonly encoding: RandomKeys;

  constructor(
    private readonly run: Run,
    private readonly size: Int,
  ) {
    this.failures = new Int32Array(size);
    this.keys = new Float64Array(size * run.problem.assetCount);
    this.scores = new Float64Array(size);
    this.thresholds = new Float64Array(size);
    this.cumulativeFitness = new Float64Array(size);
    this.encoding = new RandomKeys(run);
  }

  scout(source: Int): void {
    const { encoding, keys } = this;
    const start = source * this.run.problem.assetCount;
    encoding.draw(keys, start);
    this.scores[source] = encoding.evaluate(keys, start, 0);
    this.thresholds[source] = encoding.threshold;
    this.failures[source] = 0;
  }

  /**
   * Tries v = x + φ·(x − x'), with φ uniform on [−1, 1], in one coordinate. The source is kept only if it is better
   * than v.
   */
  forage(source: Int): void {
    const { run, keys, scores, thresholds, encoding, size } = this;
    const { random, problem } = run;
    const { assetCount } = problem;
    const asset = random.below(assetCount);
    const other = (source + 1 + random.below(size - 1)) % size;
    const at = source * assetCount + asset;
    const old = keys[at];
    const moved = old + (2 * random.uniform() - 1) * (old - keys[other * assetCount + asset]);
    keys[at] = moved < 0 ? 0.0 : moved > 1 ? 1.0 : moved;
    this.failures[source]++;
    if (old < thresholds[source] && moved < thresholds[source]) {
      // The portfolio has not changed, so its score is known. The evaluation is still counted.
      run.spend();
      return;
    }
    const score = encoding.evaluate(keys, source * assetCount, thresholds[source]);
    if (score > scores[source]) {
      keys[at] = old;
      return;
    }
    if (score < scores[source]) this.failures[source] = 0;
    scores[source] = score;
    thresholds[source] = encoding.threshold;
  }

  /** The fitness of a source is 1/(1 + f), or 1 + |f| where f is below 0. */
  accumulateFitness(): void {
    const { scores, cumulativeFitness } = this;
    for (let source = 0, total = 0.0; source < this.size; source++) {
      total += scores[source] < 0 ? 1 - scores[source] : 1 / (1 + scores[source]);
      cumulativeFitness[source] = total;
    }
  }

  pickByFitness(): Int {
    const { cumulativeFitness, size } = this;
    const draw = this.run.random.uniform() * cumulativeFitness[size - 1];
    let source = 0;
    for (let k = 0; k < size - 1; k++) source += +(cumulativeFitness[k] <= draw);
    return source;
  }

  mostFailed(): Int {
    const { failures } = this;
    let most = 0;
    for (let source = 1; source < this.size; source++) if (failures[source] > failures[most]) most = source;
    return most;
  }
}
