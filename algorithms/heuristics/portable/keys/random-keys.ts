import type { Int } from '../../../../core/float-bits.js';
import { emptyPortfolio, type Portfolio } from '../../../problem/problem.js';
import type { Run } from '../../../problem/run.js';
import { sharesToWeights } from '../../../repair/portable/arrange.js';
import { listKeysFrom } from '../../key-passes.js';

/**
 * A vector of keys in [0, 1], one for each asset, as a portfolio. The K largest are held. Each has ε, and shares the rest
 * by how far its key is above the next largest, so that an asset enters and leaves at its least weight.
 */
export class RandomKeys {
  /** The largest key of the last vector that is not held. A change below it leaves the portfolio as it is. */
  threshold: number = NaN;
  /** The K + 1 assets with the largest keys, largest first. */
  private readonly leaders: Portfolio;
  private readonly contenders: Int32Array;
  private readonly portfolio: Portfolio;

  constructor(private readonly run: Run) {
    const { assetCount, cardinality } = run.problem;
    this.leaders = emptyPortfolio(cardinality < assetCount ? cardinality + 1 : cardinality);
    this.contenders = new Int32Array(assetCount + 1);
    this.portfolio = emptyPortfolio(cardinality);
  }

  draw(keys: Float64Array, start: Int): void {
    const { problem, random } = this.run;
    for (let asset = 0; asset < problem.assetCount; asset++) keys[start + asset] = random.uniform();
  }

  /** Evaluates the N keys that begin at `start`. `guess` estimates their threshold, and affects only the speed. */
  evaluate(keys: Float64Array, start: Int, guess: number): number {
    const { run, portfolio } = this;
    const { assets, weights: largest } = this.leaders;
    const { assetCount, cardinality } = run.problem;
    this.findLeaders(keys, start, guess);
    const threshold = cardinality < assetCount ? largest[cardinality] : 0.0;
    for (let k = 0; k < cardinality; k++) {
      portfolio.assets[k] = assets[k];
      portfolio.weights[k] = largest[k] - threshold;
    }
    this.threshold = threshold;
    sharesToWeights(run, portfolio.weights);
    return run.evaluate(portfolio);
  }

  /** A good guess of the threshold rules out most assets without a branch. */
  private findLeaders(keys: Float64Array, start: Int, guess: number): void {
    const { contenders } = this;
    const { assets, weights: largest } = this.leaders;
    const { assetCount } = this.run.problem;
    const size = assets.length;
    let count = 0;
    for (let least = guess, step = 0.03; count < size; least -= step, step *= 3)
      count = listKeysFrom(keys, start, assetCount, least, contenders);
    for (let k = 0; k < count; k++) {
      const key = keys[start + contenders[k]];
      if (k >= size && key <= largest[size - 1]) continue;
      let place = k < size ? k : size - 1;
      for (; place > 0 && largest[place - 1] < key; place--) {
        largest[place] = largest[place - 1];
        assets[place] = assets[place - 1];
      }
      largest[place] = key;
      assets[place] = contenders[k];
    }
  }
}
