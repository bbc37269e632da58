// Times the cutting of subdomains, which every start and every recovery waits for.
// Usage: node bench/cutting.js [cells along a cube, 88 by default] [rank counts, 4,400 by default]
import { loadCase } from '../dist/case/load.js';
import { Decomposition } from '../dist/coordinator/preparation/decomposition.js';
import { buildDomain, loadMesh } from '../dist/coordinator/preparation/domain.js';
import { partition } from '../dist/coordinator/preparation/partition.js';
import { printTable } from '../scripts/support.js';

const [cells = 88, counts = '4,400'] = process.argv.slice(2);
const definition = await loadCase('examples/cavity/case.yaml', [`mesh.box.cells=[${cells},${cells},${cells}]`]);
const domain = buildDomain(definition, await loadMesh(definition));

function processorSeconds(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return ((user + system) / 1e6).toFixed(2);
}

const rows = [];
for (const count of counts.split(',')) {
  const start = performance.now();
  const parts = await partition(domain.topology, Number(count));
  const partitioning = ((performance.now() - start) / 1000).toFixed(2);
  const cut = (wideOverlap) => {
    const decomposition = new Decomposition(domain, parts, wideOverlap);
    for (let rank = 0; rank < parts.ranks; rank++) decomposition.subdomain(rank);
  };
  rows.push([count, partitioning, ...[false, true].map((wide) => processorSeconds(() => cut(wide)))]);
}
printTable(`${6 * cells ** 3} tetrahedra, in seconds`, ['Ranks', 'Partitioning', 'Cutting', 'With scalars'], rows);
