import { compareResults, loadDataset, renderComparison, runExperiment, solve } from 'frontier-bench';

const { market } = await loadDataset('synthetic-31');
const optimum = solve(market, { lambda: 0.9, cardinality: 5 });
console.log(`Holds ${optimum.assets.join(', ')}; proven: ${optimum.proven}`);

const { out } = await runExperiment(
  { algorithms: ['mfa', 'ga', 'sa'], datasets: ['synthetic-31'], lambdas: 6, seeds: 6 },
  {
    signal: AbortSignal.timeout(120_000),
    onProgress: ({ finished, total }) => {
      if (finished === total) console.log(`${total} tasks done`);
    },
  },
);
console.log(await renderComparison(await compareResults(out), 'markdown'));
