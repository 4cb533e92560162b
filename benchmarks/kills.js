// Kills a run at 50 seeded moments, resuming each time, and compares the end with an unbroken run.
import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../dist/core/random.js';
import { measure, recordsIn, scratch, start } from './support.js';

const RUN = 'run --algorithms mfa,ga,sa --datasets synthetic-20 --evaluations 10000 --seeds 120 --format csv';
const [unbroken, broken] = [scratch(), scratch()];
const { seconds } = await measure(`${RUN} --out ${unbroken}`);
const startUp = (await measure(`${RUN} --out ${unbroken}`)).seconds;

const random = new Random('kills');
let landed = 0;
for (let kill = 0; kill < 50; kill++) {
  const { child, ended } = start(`${RUN} --out ${broken}`);
  await sleep(1000 * random.uniform() * (startUp + seconds / 25));
  child.kill('SIGKILL');
  if ((await ended).code === null) landed++;
}
const { stderr } = await measure(`${RUN} --out ${broken}`);

const timeless = (folder) =>
  recordsIn(folder)
    .map((record) => JSON.stringify({ ...record, ms: 0 }))
    .sort();
deepStrictEqual(timeless(broken), timeless(unbroken));
console.log(
  `${landed} of 50 kills landed. The last resume: ${/.*already done/.exec(stderr)[0]}. All records agree.`,
);
