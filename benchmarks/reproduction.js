// Where the time of a reproduction goes, with nothing cached: node benchmarks/reproduction.js [SEEDS]
import { availableParallelism } from 'node:os';
import { dataFolder } from '../dist/datasets/orlib/catalogue.js';
import { measure, recordsIn, scratch, show } from './support.js';

const [seeds = 3] = process.argv.slice(2);
const out = scratch();
const { seconds, cpuSeconds, megabytes } = await measure(
  `reproduce --seeds ${seeds} --data-dir ${dataFolder()} --out ${out}`,
);
const timeOf = (file) => recordsIn(out, file).reduce((total, { ms }) => total + ms / 1000, 0);
const [heuristics, optima] = [timeOf('results.jsonl'), timeOf('optima.jsonl')];
const outside = 100 * (1 - (heuristics + optima) / (availableParallelism() * seconds));
show([
  { seconds, busyCores: cpuSeconds / seconds, megabytes, heuristics, optima, 'outside tasks, %': outside },
]);
