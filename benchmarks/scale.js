// What tasks and records cost in bulk: node benchmarks/scale.js
import { measure, scratch, show } from './support.js';

const rows = {};
const note = (name, { seconds, megabytes }) => (rows[name] = { seconds, megabytes });

for (const seeds of [100, 1000]) {
  const trivial = `--algorithms sa --datasets synthetic-12 --evaluations 1 --lambdas 1000 --seeds ${seeds}`;
  note(
    `run ${1000 * seeds} trivial tasks`,
    await measure(`run ${trivial} --no-optima --format csv --out ${scratch()}`),
  );
}
for (const seeds of [30, 300]) {
  const out = scratch();
  const markets = [11, 12, 13, 14, 15].map((size) => `synthetic-${size}`).join();
  await measure(`reproduce --datasets ${markets} --evaluations 100 --seeds ${seeds} --out ${out}`);
  note(`page of ${7 * 5 * 51 * seeds} records`, await measure(`report ${out} --output ${out}/report.html`));
}
show(rows);
