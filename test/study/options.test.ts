import { expect, test } from 'vitest';
import { withFlags } from '../../harness/cli/experiment-from-flags.js';
import { experimentFlags } from '../../harness/cli/shared-flags.js';
import { flagNameOf } from '../../study/experiment/option-types.js';
import { CONSTRAINT_OPTIONS, DATA_OPTIONS } from '../../study/experiment/options.js';
import { experimentSchema, scenarioTerms } from '../../study/experiment/schema.js';

const textFor = ({ form, choices, range }) => (form === 'choice' ? choices.at(-1) : String(range?.max ?? 3));

test.each(Object.entries({ ...DATA_OPTIONS, ...CONSTRAINT_OPTIONS }))(
  'the flag of %s sets its field, to a value that the schema accepts',
  async (name, { syntax }) => {
    const flag = flagNameOf(name);
    const value = syntax.form === 'toggle' || experimentFlags[flag].coerce(textFor(syntax));
    const experiment = experimentSchema.partial().parse(await withFlags({}, { [flag]: value }));
    const field = name in DATA_OPTIONS ? experiment.reading[name] : experiment[name];
    expect([field].flat()).toEqual([value].flat());
  },
);

test("a scenario's terms keep the names and the order that folders are named after", () => {
  const [{ terms }] = scenarioTerms({
    ...{ lot: 0.01, capital: 100, maxGroupWeight: 0.5, hold: [1], orderedGroups: true, minInvested: 0.5 },
    scenarios: [{ label: 'a', cardinality: '2..', minEntropy: [1, 0.5] }],
  });
  expect(Object.entries(terms).map((term) => term.join('='))).toEqual([
    ...['cardinality=2..', 'min-weight=0.01', 'max-weight=1', 'max-group-weight=0.5'],
    ...['capital=100', 'lot=0.01', 'min-entropy=0.5,1'],
  ]);
});
