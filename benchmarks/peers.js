// Our heuristics against pagmo's, in turn: node benchmarks/peers.js PAGMO_PEER [ROUNDS]
// The peer is built from pagmo-peer.cpp, by the line at its top.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { dataFolder } from '../dist/datasets/orlib/catalogue.js';
import { measure, show } from './support.js';

const [peer, roundCount = 7] = process.argv.slice(2);
const RIVALS = { fa: 'ga', mfa: 'ga', ga: 'ga', ts: 'sa', sa: 'sa', pso: 'pso' };

const rounds = [];
while (rounds.length < roundCount) {
  const printed = execFileSync(peer, [join(dataFolder(), 'port2.txt'), '0.9'], { encoding: 'utf8' });
  const { stdout } = await measure(
    `bench --only tasks --dataset dax --data-dir ${dataFolder()} --time 0.4 --format json`,
  );
  rounds.push({ printed, measurements: JSON.parse(stdout).measurements });
}

show(
  Object.entries(RIVALS).map(([name, rival]) => {
    const pairs = rounds.map(({ printed, measurements }) => {
      const [, objective, nanoseconds] = new RegExp(`^${rival} +objective +(\\S+) +(\\S+)`, 'm').exec(
        printed,
      );
      return { ours: measurements.find((one) => one.name === name), objective, theirs: Number(nanoseconds) };
    });
    const ratios = pairs.map(({ ours, theirs }) => theirs / ours.value);
    return {
      name,
      ns: median(pairs.map(({ ours }) => ours.value)),
      rival,
      rivalNs: median(pairs.map(({ theirs }) => theirs)),
      ratio: median(ratios),
      least: Math.min(...ratios),
      most: Math.max(...ratios),
      objective: pairs[0].ours.note.split(' ')[1],
      rivalObjective: pairs[0].objective,
    };
  }),
);
