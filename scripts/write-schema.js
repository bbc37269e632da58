// Writes docs/case.schema.json from the validator. Run it after a build.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { caseJsonSchema } from '../dist/case/schema.js';

const filepath = fileURLToPath(new URL('../docs/case.schema.json', import.meta.url));
writeFileSync(
  filepath,
  await format(JSON.stringify(caseJsonSchema()), { ...(await resolveConfig(filepath)), filepath }),
);
