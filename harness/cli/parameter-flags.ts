import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { AlgorithmChoice } from '../../study/experiment/schema.js';
import { resolveChoice } from '../experiment/solvers.js';

type Value = number | string | boolean;

/** Lays `--set` over the algorithms. */
export async function withSettings(
  choices: readonly AlgorithmChoice[],
  settings: readonly string[],
): Promise<AlgorithmChoice[]> {
  let result = [...choices];
  for (const setting of settings) {
    const { name, value, owners } = await readSetting('set', setting, result);
    result = result.map((choice) =>
      owners.includes(choice) ? { ...choice, parameters: { ...choice.parameters, [name]: value } } : choice,
    );
  }
  return result;
}

/** Of `--grid F=0.3,0.5,CR=0.9`, split at its commas: an item without a name is one more value. */
export async function withGrid(choice: AlgorithmChoice, items: readonly string[]): Promise<AlgorithmChoice> {
  const grid = new Map<string, Value[]>();
  let values: Value[] | undefined;
  for (const item of items.flatMap(withoutSpaces)) {
    if (values && !item.includes('=')) values.push(valueOf(item));
    else {
      const { name, value } = await readSetting('grid', item, [choice]);
      grid.set(name, (values = [...(grid.get(name) ?? []), value]));
    }
  }
  const distinct = Array.from(grid, ([name, own]): [string, Value[]] => [name, [...new Set(own)]]);
  return { ...choice, grid: { ...choice.grid, ...Object.fromEntries(distinct) } };
}

/** `F=0.3 0.5` is what PowerShell makes of `F=0.3,0.5`. A parameter with several items has text values with spaces. */
function withoutSpaces(item: string, index: number, items: readonly string[]): string[] {
  const name = item.slice(0, item.indexOf('=') + 1);
  const hasOthers = items.some(
    (other, k) => k !== index && (other.startsWith(name) || (k === index + 1 && !other.includes('='))),
  );
  const [first, ...rest] = item.slice(name.length).trim().split(/\s+/);
  const areNumbers = [first, ...rest].every((word) => typeof valueOf(word) === 'number');
  return hasOthers && !areNumbers ? [item] : [name + first, ...rest];
}

function valueOf(text: string): Value {
  return text === 'true' || (text !== 'false' && (Number.isFinite(Number(text)) ? Number(text) : text));
}

async function readSetting(
  flag: string,
  setting: string,
  choices: readonly AlgorithmChoice[],
): Promise<{ name: string; value: Value; owners: readonly AlgorithmChoice[] }> {
  const match = /^(?:([^=]+)\.)?([^=.]+)=(.+)$/.exec(setting);
  if (!match)
    throw new InputError(`--${flag} takes name=value or algorithm.name=value, not ${quoted(setting)}`);
  const [, , name, text] = match;
  const owner = match.at(1);
  const owners = owner === undefined ? takersOf(name, choices) : await choicesCalled(owner, setting, choices);
  return { name, value: valueOf(text), owners };
}

/** A bare name goes to the built-in algorithms that have it, and otherwise to the plug-ins. */
function takersOf(name: string, choices: readonly AlgorithmChoice[]): readonly AlgorithmChoice[] {
  const builtInOf = ({ algorithm = '' }: AlgorithmChoice): object | undefined =>
    BUILT_INS.get(algorithm)?.parameters;
  const builtIns = choices.filter((choice) => Object.hasOwn(builtInOf(choice) ?? {}, name));
  const plugins = choices.filter((choice) => !builtInOf(choice));
  return [builtIns, plugins].find((some) => some.length > 0) ?? choices;
}

/** By label or path, or else by the name that a plug-in gives itself, which takes loading it. */
async function choicesCalled(
  owner: string,
  setting: string,
  choices: readonly AlgorithmChoice[],
): Promise<AlgorithmChoice[]> {
  const plainly = choices.filter(({ algorithm, label }) => owner === algorithm || owner === label);
  if (plainly.length > 0) return plainly;
  const names: string[] = [];
  for (const choice of choices) names.push((await resolveChoice(choice)).entry.label);
  if (names.includes(owner)) return choices.filter((_, index) => names[index] === owner);
  const known = listed(choices.map(({ label }, index) => label ?? names[index]));
  throw new InputError(`${quoted(setting)} is for ${owner}, which is not among the algorithms: ${known}`);
}
