// What a task costs the coordinator and Redis: node benchmarks/queue.js redis://127.0.0.1:PORT
// Two sizes are run, and their difference leaves out starting and stopping.
import { Redis } from 'ioredis';
import { measure, scratch, show, start } from './support.js';

const [url] = process.argv.slice(2);
const redis = new Redis(url);
const redisSeconds = async () =>
  [...(await redis.info('cpu')).matchAll(/used_cpu_(?:sys|user):(\S+)/g)].reduce(
    (sum, [, time]) => sum + Number(time),
    0,
  );

const worker = start(`worker --redis ${url} --threads 1`);
async function costOf(seeds) {
  const before = await redisSeconds();
  const experiment = `--algorithms sa --datasets synthetic-12 --evaluations 1000 --lambdas 100 --seeds ${seeds}`;
  const { seconds, cpuSeconds } = await measure(
    `run ${experiment} --no-optima --format csv --redis ${url} --out ${scratch()}`,
  );
  return { elapsed: seconds, 'coordinator CPU': cpuSeconds, 'Redis CPU': (await redisSeconds()) - before };
}
try {
  const [small, large] = [await costOf(100), await costOf(500)];
  show(
    Object.keys(small).map((name) => ({ name, 'µs a task': (1e6 * (large[name] - small[name])) / 40_000 })),
  );
} finally {
  worker.child.kill();
  redis.disconnect();
}
