import { writeFileSync } from 'node:fs';
import { experimentJsonSchema } from '../dist/study/experiment/schema.js';

writeFileSync('experiment.schema.json', `${JSON.stringify(experimentJsonSchema(), null, 2)}\n`);
