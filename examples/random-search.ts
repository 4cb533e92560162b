import type { Plugin } from 'frontier-bench';

/** The baseline that any method should beat. */
export default {
  name: 'random-search',
  solve(run) {
    while (run.remaining > 0) {
      const { assets, weights } = run.randomPortfolio();
      run.evaluate(assets, weights);
    }
  },
} satisfies Plugin;
