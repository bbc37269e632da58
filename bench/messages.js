// Counts what a step costs on many ranks, all inside this process, so no clock is involved.
// Usage: node bench/messages.js [mesh size, 0.022 by default] [rank counts that are powers of two, 1,2,16,64 by default]
import { teamSize } from '../dist/comm/collectives.js';
import { Halo } from '../dist/comm/halo.js';
import { printTable } from '../scripts/support.js';
import { prepare } from '../test/support/solve.js';
import { meshFile } from './cases.js';

const [h = 0.022, counts = '1,2,16,64'] = process.argv.slice(2);
const mesh = meshFile(Number(h));

/** Of rank 1, which leads no team. */
let [exchanges, haloMessages] = [0, 0];
for (const method of ['begin', 'addToOwners']) {
  const original = Halo.prototype[method];
  Halo.prototype[method] = function (...values) {
    const { rank, traffic } = this.comm;
    const before = traffic.messages;
    const result = original.apply(this, values);
    if (rank === 1) [exchanges, haloMessages] = [exchanges + 1, haloMessages + traffic.messages - before];
    return result;
  };
}

const rows = [];
for (const ranks of counts.split(',').map(Number)) {
  const run = await (await prepare('examples/cylinder/case.yaml', { ranks, set: [`mesh=${mesh}`] })).start();
  const contexts = run.simulations.map(({ context }) => context);
  const before = contexts.map(({ comm }) => ({ ...comm.traffic }));
  [exchanges, haloMessages] = [0, 0];
  const { step: steps } = await run.advance();
  const others = ranks > 1 ? contexts[1].comm.traffic.messages - before[1].messages - haloMessages : 0;
  const collectives = others / (teamSize(ranks) > 1 ? 1 : Math.max(1, Math.log2(ranks)));
  const busiest = (key) => Math.max(...contexts.map(({ comm }, rank) => comm.traffic[key] - before[rank][key])) / steps;
  const counted = [exchanges / steps, collectives / steps, busiest('messages'), busiest('bytes') / 1000].map((value) =>
    value.toFixed(0),
  );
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
  [
    'Ranks',
    'Iterations',
    'Pressure iterations',
    'Drag',
    'Tetrahedra',
    'Exchanges',
    'Collectives',
    'Messages',
    'kB sent',
  ],
  rows,
);
