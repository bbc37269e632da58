// Counts what a step costs on many ranks, all inside this process, so no clock is involved.
// Usage: node bench/messages.js [mesh size, 0.022 by default] [rank counts, 1,2,16,64 by default]
import { Halo } from '../dist/comm/halo.js';
import { printTable } from '../scripts/support.js';
import { prepare } from '../test/support/solve.js';
import { meshFile } from './cases.js';

const [h = 0.022, counts = '1,2,16,64'] = process.argv.slice(2);
const mesh = meshFile(Number(h));

let exchanges = 0;
for (const method of ['end', 'addToOwners']) {
  const original = Halo.prototype[method];
  Halo.prototype[method] = function (...values) {
    if (this.comm.rank === 0 && this.comm.size > 1) exchanges++;
    return original.apply(this, values);
  };
}

const rows = [];
for (const ranks of counts.split(',').map(Number)) {
  const run = await (await prepare('examples/cylinder/case.yaml', { ranks, set: [`mesh=${mesh}`] })).start();
  const contexts = run.simulations.map(({ context }) => context);
  const before = contexts.map(({ comm }) => ({ ...comm.traffic }));
  exchanges = 0;
  const { step: steps } = await run.advance();
  const busiest = (key) => Math.max(...contexts.map(({ comm }, rank) => comm.traffic[key] - before[rank][key])) / steps;
  const counted = [exchanges / steps, busiest('messages'), busiest('bytes') / 1000].map((value) => value.toFixed(0));
  const { pressureIterations, forces } = await run.finish();
  const largest = Math.max(...contexts.map(({ subdomain }) => subdomain.activeTetrahedra));
  rows.push([
    ranks,
    steps,
    pressureIterations.mean.toFixed(2),
    forces.body.coefficients[0].toFixed(4),
    largest,
    ...counted,
  ]);
}
printTable(
  'Steady cylinder: an iteration on the busiest rank',
  ['Ranks', 'Iterations', 'Pressure iterations', 'Drag', 'Tetrahedra', 'Exchanges', 'Messages', 'kB sent'],
  rows,
);
