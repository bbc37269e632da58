// Draws small everyday flows, meshes them with Gmsh's defaults, runs them with ours, and counts those that converge.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Command, Option } from 'commander';
import { run } from '../../dist/index.js';
import { CACHE } from '../support.js';
import { FLOWS, draw } from './draw.js';
import { FAMILIES } from './families.js';

const LEAST_PASSING = 0.97;

const { seeds, each, only, jobs, model } = new Command('npm run survey --')
  .option('--seeds <seeds...>', 'each gives other cases', ['1'])
  .option('--each <n>', 'cases for each seed, family and flow', Number, 2)
  .option('--model <name>', 'for the turbulent cases', 'k-epsilon')
  .option('--jobs <n>', 'cases at a time', Number, 2)
  .addOption(
    new Option('--only <name>', 'one family or flow').choices([...Object.keys(FAMILIES), ...Object.keys(FLOWS)]),
  )
  .parse()
  .opts();

/** @type {(family: string, flow: string, seed: string) => Promise<string>} */
async function attempt(family, flow, seed) {
  const name = `${family}-${flow}-${seed}`;
  const folder = path.join(CACHE, 'survey', name);
  const { script, input } = draw(family, flow, seed);
  if (input.turbulence) input.turbulence = { model };
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'mesh.geo'), script);
  writeFileSync(path.join(folder, 'case.json'), JSON.stringify({ mesh: 'mesh.msh', ...input }, null, 2));
  execFileSync('gmsh', ['-3', 'mesh.geo', '-o', 'mesh.msh'], { cwd: folder, stdio: 'ignore' });
  const summary = await run(path.join(folder, 'case.json'), {
    ranks: 1,
    out: path.join(folder, 'out'),
    overwrite: true,
  });
  const outcome = summary.cycle ? 'limit cycle' : summary.status;
  console.log(`${name.padEnd(36)} ${outcome.padEnd(14)} ${summary.mesh.tetrahedra} tetrahedra, ${summary.steps} steps`);
  return outcome;
}

const numbered = seeds.flatMap((seed) => Array.from({ length: each }, (_, n) => `${seed}.${n}`));
const waiting = Object.keys(FAMILIES)
  .flatMap((family) => Object.keys(FLOWS).map((flow) => [family, flow]))
  .filter((names) => !only || names.includes(only))
  .flatMap((names) => numbered.map((seed) => [...names, seed]));
const outcomes = [];
await Promise.all(
  Array.from({ length: jobs }, async () => {
    while (waiting.length > 0) outcomes.push(await attempt(...waiting.shift()));
  }),
);
const count = (...wanted) => outcomes.filter((outcome) => wanted.includes(outcome)).length;
const [passed, cycles] = [count('converged', 'finished'), count('limit cycle')];
const failed = outcomes.length - passed - cycles;
console.log(`Of ${outcomes.length} cases, ${passed} pass, ${cycles} end in a limit cycle, and ${failed} fail.`);
process.exitCode = Number(failed > 0 || passed < LEAST_PASSING * outcomes.length);
