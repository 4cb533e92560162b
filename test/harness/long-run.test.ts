import { expect, test } from 'vitest';
import { LongRunNotice } from '../../dist/harness/cli/long-run.js';
import { jobsOf } from '../../dist/harness/experiment/jobs.js';
import { planExperiment } from '../../dist/harness/experiment/plan.js';

const EXPERIMENT = {
  algorithms: ['ga'],
  datasets: ['synthetic-12'],
  lambdas: 10,
  seeds: 20,
  evaluations: 10_000,
};

/** Plays a run on two threads with a queue of two, second by second, and gives what was said and when it ended. */
async function play(changes, secondsOf, { laterShare, isDue = () => true, setting } = {}) {
  const plan = await planExperiment({ ...EXPERIMENT, ...changes }, {});
  let now = 0;
  const notice = new LongRunNotice(plan, { threads: 2, ...setting }, undefined, () => now);
  const { forecast } = notice;
  forecast.begin(laterShare);
  const jobs = [...jobsOf(plan, false)];
  for (const job of jobs) forecast.expect(job, isDue(job));
  const [waiting, handedOut, said] = [jobs.filter(isDue), [], []];
  for (let tick = 1; waiting.length + handedOut.length > 0;) {
    for (const job of waiting.splice(0, 4 - handedOut.length)) {
      forecast.start(job);
      handedOut.push({ job });
    }
    for (const one of handedOut.slice(0, 2)) one.end ??= now + secondsOf(one.job);
    now = Math.min(tick, ...handedOut.slice(0, 2).map(({ end }) => end));
    for (const one of handedOut.filter(({ end }) => end <= now)) {
      forecast.end(one.job);
      handedOut.splice(handedOut.indexOf(one), 1);
    }
    if (now < tick) continue;
    const text = notice.due().join(' ');
    if (text) said.push({ at: tick, text });
    tick++;
  }
  return { said, end: now };
}

test('a short run says nothing, nor does the short rest of a long one', async () => {
  expect((await play({}, () => 2)).said).toEqual([]);
  expect((await play({}, () => 20, { isDue: ({ task }) => task.seed > 18 })).said).toEqual([]);
});

test('a long run is announced once, within seconds, and each run that it suggests fits', async () => {
  const secondsOf = ({ task }) => task.evaluations / 5000;
  const changes = { datasets: ['synthetic-12', 'synthetic-14'], seeds: 60 };
  const { said, end } = await play(changes, secondsOf);
  expect(end).toBe(1200);
  expect(said).toHaveLength(1);
  expect(said[0].at).toBeLessThan(5);
  expect(said[0].text).toMatch(/about 20 min more.* try --evaluations 2000, or else --seeds 1[45]\./);
  for (const smaller of [{ evaluations: 2000 }, { seeds: 15 }])
    expect((await play({ ...changes, ...smaller }, secondsOf)).end).toBeLessThanOrEqual(300);
});

test('tasks of minutes give a lower bound within seconds, and an estimate when the first ends', async () => {
  const { said } = await play({}, () => 120);
  expect(said[0]).toMatchObject({ at: 4, text: expect.stringContaining('at least 7 min') });
  expect(said.at(-1)).toMatchObject({ at: 120, text: expect.stringContaining('about 3.3 h more') });
  expect(said.length).toBeLessThanOrEqual(5);
});

test('a slow solver is not judged by the quick one before it, nor the other way round', async () => {
  const algorithms = ['ga', 'sa'];
  for (const slow of algorithms) {
    const { said } = await play({ algorithms }, ({ task }) => (task.solver.name === slow ? 6 : 0.05));
    expect(said.at(-1).text).toContain('about 10 min more');
  }
});

test('the later stages of a race count, and its seeds stay apart from the first ones', async () => {
  const { said } = await play({ seeds: '101..120' }, () => 1, { laterShare: 5 });
  expect(said[0].text).toMatch(/about 10 min more.*--seeds 101\.\.1(09|10)\./);
});

test('no budget is suggested to a solver that has none', async () => {
  const { said } = await play({ algorithms: ['swap'] }, () => 6);
  expect(said.at(-1).text).toMatch(/try --seeds \d+\./);
});

test('waiting for a first worker is not taken for work', async () => {
  const { said } = await play({}, () => 60, { setting: { redis: '' } });
  expect(said[0].at).toBeGreaterThan(60);
});
