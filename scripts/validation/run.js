// Runs the validation cases, prints a Markdown table, and leaves the curves for scripts/plot-docs.py.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Argument, Command } from 'commander';
import { CACHE, printTable } from '../support.js';
import { CASES } from './cases.js';

const command = new Command('npm run validate --')
  .addArgument(new Argument('[cases...]', 'by default, all').choices(Object.keys(CASES)))
  .option('--ranks <n>', 'rank processes', Number)
  .parse();

for (const name of command.args.length > 0 ? command.args : Object.keys(CASES)) {
  const { rows, ...curves } = await CASES[name](command.opts().ranks);
  writeFileSync(path.join(CACHE, `validation-${name}.json`), JSON.stringify(curves));
  printTable(
    name,
    ['Mesh', 'Tetrahedra', 'Steps', 'Seconds', 'Result'],
    rows.map(([label, { mesh, steps, status, wallSeconds }, finding]) => [
      label,
      mesh.tetrahedra.toLocaleString('en'),
      ['converged', 'finished'].includes(status) ? steps : `${steps}, ${status}`,
      wallSeconds.toFixed(0),
      finding,
    ]),
  );
}
