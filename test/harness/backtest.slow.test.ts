import { expect } from 'vitest';
import { backtest } from '../../dist/index.js';
import { readJson, scratch } from '../support/files.js';
import { besideData, testWithReferences } from '../support/needs.js';

testWithReferences(
  "every figure of NumPy's backtests is met, DeMiguel, Garlappi and Uppal's rows among them",
  async () => {
    for (const { file, cardinality, window, step, cost, rows } of readJson(
      besideData('reference', 'backtest.json'),
    )) {
      const { strategies } = await backtest(
        {
          algorithms: ['exact'],
          datasets: [besideData(file)],
          lambdas: rows.flatMap(({ lambda }) => lambda ?? []),
          ...(cardinality ? { cardinality } : { cardinality: '1..', minWeight: 0 }),
          backtest: { window, step, cost },
        },
        { out: scratch() },
      );
      for (const { strategy, lambda = null, ...figures } of rows) {
        const found = strategies.find(
          (one) => one.lambda === lambda && (one.algorithm === 'equal') === (strategy === 'equal'),
        );
        for (const [name, value] of Object.entries(figures))
          expect(Math.abs(found[name] / value - 1), `${file} ${strategy} ${name}`).toBeLessThan(1e-5);
      }
    }
  },
);
