import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';

// Equal evaluations are a fair budget only for a solver that cannot evaluate in private. One that has the market can.

/** The keys are the values of the CSV's column `privateWork`, and the phrases say what such a solver did. */
const REASONS = {
  'self-counted': 'counted its own evaluations',
  'read the market': 'read the market',
} as const;

export type PrivateWork = keyof typeof REASONS;

/** Why each algorithm may have done work that no budget counted. Most algorithms have no entry. */
export type PrivateWorkByName = Readonly<Record<string, PrivateWork>>;

export function isPrivateWork(text: string): text is PrivateWork {
  return Object.hasOwn(REASONS, text);
}

export function privateWorkAmong<One extends { readonly privateWork?: PrivateWork }>(
  all: readonly One[],
  nameOf: (one: One) => string,
): PrivateWorkByName {
  return Object.fromEntries(all.flatMap((one) => (one.privateWork ? [[nameOf(one), one.privateWork]] : [])));
}

export function privateWorkOf(known: PrivateWorkByName | undefined, name: string): PrivateWork | undefined {
  return known && Object.hasOwn(known, name) ? known[name] : undefined;
}

/** Adds the reason to a name or a verdict in a table. */
export function withPrivateWork(text: string, reason?: PrivateWork): string {
  return reason === undefined ? text : `${text} (${reason})`;
}

function reasonsText(known: PrivateWorkByName | undefined, names: readonly string[]): string {
  const byReason = groupBy(names, (name) => privateWorkOf(known, name));
  return Array.from(byReason, ([reason, own]) => {
    const phrase = own.length > 1 ? REASONS[reason].replace('its', 'their') : REASONS[reason];
    return `${joined(own)} ${phrase}`;
  }).join(', and ');
}

/** The clause that ends a sentence in which these algorithms come out ahead. It is empty if all were counted in full. */
export function privateWorkClause(known: PrivateWorkByName | undefined, winners: readonly string[]): string {
  const reasons = reasonsText(known, winners);
  return reasons && `, but ${reasons}, and so may have done work that was not counted`;
}

export function privateWorkCaveat(known: PrivateWorkByName = {}): string[] {
  const reasons = reasonsText(known, Object.keys(known));
  return reasons
    ? [
        `Equal evaluations may not be equal work: ${reasons}, and so could evaluate in private. Use --seconds to compare at equal time.`,
      ]
    : [];
}

export const LANGUAGE_CAVEAT =
  'At equal time a figure measures the language and the implementation too, and not the algorithm alone.';
