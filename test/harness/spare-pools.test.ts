import { expect, onTestFinished, test, vi } from 'vitest';
import { plugin, run } from '../support/experiments.js';
import { timeless } from '../support/files.js';

test('a second run starts no thread, and gives the same records', async () => {
  const first = await run();
  const onThread = vi.fn();
  process.on('worker', onThread);
  onTestFinished(() => process.off('worker', onThread));
  expect(timeless((await run()).out)).toEqual(timeless(first.out));
  expect(onThread).not.toHaveBeenCalled();
});

test('what a plug-in leaves in its thread is gone by the next run', async () => {
  const body = `if ((globalThis.marked ??= run.problem.assetCount) !== run.problem.assetCount) throw new Error('stale'); guess();`;
  const algorithms = [plugin('marking', body)];
  for (const market of ['synthetic-12', 'synthetic-13'])
    expect(await run({ algorithms, datasets: [market] })).toMatchObject({ completed: 6, failed: 0 });
});
