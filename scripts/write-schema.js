// Writes what follows from the options of an experiment: experiment.schema.json, and the manual's tables of options.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { experimentJsonSchema } from '../dist/study/experiment/schema.js';
import { withOptionTables } from './option-tables.js';

writeFileSync('experiment.schema.json', `${JSON.stringify(experimentJsonSchema(), null, 2)}\n`);
for (const name of readdirSync('docs').filter((one) => one.endsWith('.md')))
  writeFileSync(`docs/${name}`, withOptionTables(readFileSync(`docs/${name}`, 'utf8')));
