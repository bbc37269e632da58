// Times the kernels of each mode on one rank, beside the rate at which this machine streams memory.
// Usage: node bench/kernels.js [mesh size, 0.022 by default]
import { SLOPES } from '../dist/solver/schemes.js';
import { printTable } from '../scripts/support.js';
import { prepare } from '../test/support/solve.js';
import { meshFile } from './cases.js';

const STEPS = 6;
const MODES = { steady: '{mode: steady}', implicit: '{end: 1, step: 0.005}', explicit: '{mode: explicit, end: 1}' };

/** The least that a call must move, in bytes: [per tetrahedron, per cell, per chunk of four matrix entries]. What is updated counts twice. */
const TRAFFIC = {
  addMomentumFluxes: [272, 96, 0],
  addRoughMomentumFluxes: [188, 80, 0],
  assembleMomentum: [92, 104, 0],
  relax: [0, 112, 0],
  restrictResidual: [0, 116, 0],
  coarsenRows: [0, 81, 0],
  addWeakInflow: [128, 32, 0],
  addGradient: [128, 72, 0],
  addProduct: [0, 0, 52],
};

/**
 * Seconds for each call on the finest level, and for each step, by the least of several.
 * @type {(mesh: string, time: string) => Promise<{ step: number, calls: Record<string, number>, sizes: Record<string, number>, bytes: number, stream: number }>}
 */
async function measure(mesh, time) {
  const run = await (await prepare('examples/cylinder/case.yaml', { set: [`mesh=${mesh}`, `time=${time}`] })).start();
  const { kernels, subdomain, cells, space } = run.simulations[0].context;
  const calls = {};
  const sizes = { tetrahedra: subdomain.activeTetrahedra, cells: cells.owned, chunks: 0 };
  for (const name of Object.keys(TRAFFIC)) {
    const kernel = kernels[name];
    kernels[name] = (...values) => {
      if (name === 'addProduct') sizes.chunks = Math.max(sizes.chunks, values[0]);
      const counts = [values[0]?.count].filter((value) => typeof value === 'number' && value > 10);
      const finest =
        name === 'assembleMomentum' ||
        (name === 'addProduct'
          ? values[0] === sizes.chunks
          : counts.every((count) => [sizes.tetrahedra, cells.owned].includes(count)));
      const start = performance.now();
      kernel(...values);
      if (finest && values[0]?.kind !== SLOPES.own)
        calls[name] = Math.min(calls[name] ?? Infinity, (performance.now() - start) / 1000);
    };
  }
  await run.advance(STEPS);
  // By now the largest product is known.
  delete calls.addProduct;
  const fastest = async (action) => {
    let least = Infinity;
    for (let n = 0; n < STEPS; n++) {
      const start = performance.now();
      await action();
      least = Math.min(least, (performance.now() - start) / 1000);
    }
    return least;
  };
  const step = await fastest(() => run.advance(1));
  const bytes = space.bytes;
  const [x, y] = [0, 1].map(() => space.float64(2 ** 25).fill(1));
  const stream = (24 * x.length) / (await fastest(() => kernels.combine(x.length, 0.5, x, 0.5, y, y)));
  return { step, calls, sizes, bytes, stream };
}

const mesh = meshFile(Number(process.argv[2] ?? 0.022));
const results = {};
for (const [mode, time] of Object.entries(MODES)) results[mode] = await measure(mesh, time);
const { sizes, stream } = results.steady;
const calls = { ...results.steady.calls, addMomentumFluxes: results.explicit.calls.addMomentumFluxes };
const perTetrahedron = (seconds) => ((1e9 * seconds) / sizes.tetrahedra).toFixed(0);
printTable(
  `${sizes.tetrahedra} tetrahedra`,
  ['Mode', 'ns a step and tetrahedron', 'Solver bytes a tetrahedron'],
  Object.entries(results).map(([mode, { step, bytes }]) => [
    mode,
    perTetrahedron(step),
    (bytes / sizes.tetrahedra).toFixed(0),
  ]),
);
printTable(
  `Kernels; one core streams ${(stream / 1e9).toFixed(1)} GB/s`,
  ['Kernel', 'ns a call and tetrahedron', 'GB/s', 'Of the limit'],
  Object.entries(TRAFFIC).map(([name, [tetrahedron, cell, chunk]]) => {
    const rate = (tetrahedron * sizes.tetrahedra + cell * sizes.cells + chunk * sizes.chunks) / calls[name];
    return [
      `\`${name}\``,
      perTetrahedron(calls[name]),
      (rate / 1e9).toFixed(1),
      `${((100 * rate) / stream).toFixed(0)}%`,
    ];
  }),
);
