import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { packageFile } from '../../core/files.js';
import { parseJson, validated } from '../../core/json.js';
import { experimentSchema } from '../../study/experiment/schema.js';
import { INDICATOR_NAMES } from '../analysis/indicators.js';

const count = z.int().min(1);

const boardSchema = z.strictObject({
  /** The words that name the protocol at the end of a sentence, such as "by target return". */
  phrase: z.string(),
  /** The board ranks the algorithms by this indicator. */
  indicator: z.enum(INDICATOR_NAMES),
  /** The names of built-in algorithms, and the paths of plug-ins. */
  baselines: z.array(z.string()).min(2),
  /** The number of tasks that one seed has on one market, over all scenarios. */
  goals: count,
  /** The number of seeds at equal evaluations. */
  seeds: count,
  /** The number of seeds at equal time. */
  timedSeeds: count,
  /** The time that a task gets at equal time. */
  seconds: z.number().positive(),
  /** The tidy CSV file of the published runs at equal evaluations. */
  runs: z.string(),
  /** The tidy CSV file of the published runs at equal time. */
  timedRuns: z.string(),
  /** The protocols that the verdict points to once a baseline finds every optimum of this one. */
  harder: z.array(z.string()).optional(),
  /** A file that another experiment publishes. It holds some of the baselines, also under further entropy floors. */
  otherRuns: z
    .strictObject({ path: z.string(), baselines: z.array(z.string()), floors: z.array(z.number()) })
    .optional(),
});

/** A protocol is a standard way to pose some markets. Each is a file in protocols/, whose paths start at the package's root. */
const protocolSchema = z.strictObject({
  /** The default is the file's name. */
  name: z.string().optional(),
  title: z.string(),
  /** Its place in every list. The first protocol that has an indicator is the usual one for that indicator. */
  order: z.number(),
  experiment: experimentSchema.omit({ algorithms: true, seeds: true, seconds: true }),
  /** A protocol with no board has only its optima published, for `audit` and `compare`. */
  board: boardSchema.optional(),
});

type Protocol = z.infer<typeof protocolSchema> & { readonly name: string };

function readProtocols(folder: string): Protocol[] {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .sort()
    .map((file) => {
      const path = join(folder, file);
      const protocol = validated(protocolSchema, parseJson(readFileSync(path, 'utf8'), path, true), path);
      return { ...protocol, name: protocol.name ?? basename(file, '.json') };
    })
    .sort((a, b) => a.order - b.order);
}

export const ALL_PROTOCOLS: readonly Protocol[] = readProtocols(packageFile('protocols'));

/** The protocols that have a board, by name. */
export const PROTOCOLS = Object.fromEntries(
  ALL_PROTOCOLS.flatMap(({ name, title, experiment, board }) =>
    board
      ? [[name, { name, title, experiment, evaluations: experiment.evaluations, ...board }] as const]
      : [],
  ),
);

export const PROTOCOL_NAMES = Object.keys(PROTOCOLS);

export type BoardProtocol = (typeof PROTOCOLS)[string];

export const BOARD_BUDGETS = ['evaluations', 'time'] as const;

export type BoardBudget = (typeof BOARD_BUDGETS)[number];

export function isPublished(protocol: string, budget: BoardBudget): boolean {
  return existsSync(packageFile(PROTOCOLS[protocol][budget === 'time' ? 'timedRuns' : 'runs']));
}

/** The field knows these baselines by another name than ours. */
export const BASELINE_TITLES: Readonly<Partial<Record<string, string>>> = { de: 'L-SHADE' };
