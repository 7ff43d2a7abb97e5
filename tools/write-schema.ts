import { scenarioJsonSchema } from '@fleet-twin/simulation';
import { writeFileSync } from 'node:fs';

writeFileSync('docs/scenario.schema.json', `${JSON.stringify(scenarioJsonSchema(), undefined, 2)}\n`);
