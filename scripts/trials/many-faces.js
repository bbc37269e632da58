// Takes more than 2²⁴ boundary faces, which no Map or Set can hold, through the coordinator's steps. Needs 8 GB of memory.
import assert from 'node:assert/strict';
import { loadCase } from '../../dist/case/load.js';
import { buildDomain, loadMesh } from '../../dist/coordinator/preparation/domain.js';
import { Layout } from '../../dist/coordinator/preparation/layout.js';
import { markedBoundary } from '../../dist/report/surfaces.js';

const [ACROSS, RANKS] = [2050, 16];
const FACES = 4 * ACROSS ** 2;
assert(FACES > 2 ** 24);

const definition = await loadCase({
  mesh: { box: { max: [1, 1, 1 / ACROSS], cells: [ACROSS, ACROSS, 1] } },
  fluid: { viscosity: 1 },
  time: { mode: 'steady' },
  boundaries: { xmin: { type: 'inlet', velocity: [1, 0, 0] }, xmax: { type: 'outlet' }, default: { type: 'wall' } },
  monitors: { forces: { plates: { patches: ['zmin', 'zmax'] } } },
});
const domain = buildDomain(definition, await loadMesh(definition));
assert.equal(domain.monitorSides[0].length, FACES);
console.log(`A force monitor has ${FACES} faces.`);

const layout = new Layout(domain, false, () => {});
await layout.cutFor(RANKS);
let dealt = 0;
for (let rank = 0; rank < RANKS; rank++) dealt += layout.decomposition.subdomain(rank).monitorSides[0].length;
assert.equal(dealt, FACES);
console.log(`${RANKS} ranks get them all.`);

const { points, tetrahedra } = domain.topology;
const walls = markedBoundary(points, tetrahedra, new Uint8Array(points.length / 3).fill(1));
assert.equal(walls.triangles.length / 3, FACES + 8 * ACROSS);
console.log(
  `The report finds the whole boundary. Peak memory: ${(process.resourceUsage().maxRSS / 2 ** 20).toFixed(1)} GiB.`,
);
