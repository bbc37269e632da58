// Times the reading of a duct of hexahedra in each format, at two sizes ten times apart. Each read has a process to
// itself, and counts from the start of the reader to the finished topology.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { readMesh } from '../../dist/mesh/formats/read.js';
import { buildTopology } from '../../dist/mesh/topology.js';

const SIZES = [
  [50, 25, 20],
  [100, 50, 50],
];
const REPEATS = 2;
const LARGEST_RATIO = 12;

async function measure(file) {
  const [start, before] = [process.cpuUsage(), process.memoryUsage.rss()];
  const { tetrahedra } = buildTopology(await readMesh(file));
  const { user, system } = process.cpuUsage(start);
  const megabytes = (1024 * process.resourceUsage().maxRSS - before) / 1e6;
  console.log(JSON.stringify({ seconds: (user + system) / 1e6, megabytes, tetrahedra: tetrahedra.length / 4 }));
}

async function writeAll(folder, size) {
  const { writeFluent, writePolyMesh, writeUnv, writeVtu } = await import('../../test/support/formats/files.js');
  const { cgnsTree, fluentTree, medTree, saveHdf5 } = await import('../../test/support/formats/trees.js');
  const { ductModel } = await import('../../test/support/formats/models.js');
  const { saveFiles } = await import('../../test/support/formats/reading.js');
  const model = ductModel(size);
  const writers = {
    'Fluent text': () => writeFluent(model),
    'Fluent binary': () => writeFluent(model, { real: 'f64' }),
    'Fluent HDF5': () => fluentTree(model),
    'OpenFOAM text': () => writePolyMesh(model),
    'OpenFOAM binary': () => writePolyMesh(model, { binary: true }),
    'CGNS, two zones': () => cgnsTree(model),
    'CGNS, NGON': () => cgnsTree(model, { cells: 'nface', whole: true }),
    MED: () => medTree(model),
    UNV: () => writeUnv(model),
    'VTU text': () => writeVtu(model),
    'VTU compressed': () => writeVtu(model, { encoding: 'base64', compressed: true }),
  };
  for (const [name, write] of Object.entries(writers)) {
    const [content, file] = [write(), path.join(folder, `${name} ${size[0]}`)];
    if (Buffer.isBuffer(content)) writeFileSync(file, content);
    else if (content.children) await saveHdf5(content, file);
    else saveFiles(file, content);
  }
  console.log(JSON.stringify(Object.keys(writers)));
}

function inChild(...args) {
  return JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), ...args]));
}

function compare() {
  const folder = mkdtempSync(path.join(tmpdir(), 'tetraflow-'));
  try {
    const [names] = SIZES.map((size) => inChild('write', folder, ...size.map(String)));
    for (const name of names) {
      const [small, large] = SIZES.map(([length]) => {
        const runs = Array.from({ length: REPEATS }, () => inChild('read', path.join(folder, `${name} ${length}`)));
        return ['seconds', 'megabytes'].map((key) => Math.min(...runs.map((run) => run[key])));
      });
      const ratios = large.map((value, k) => value / small[k]);
      console.log(
        `${name.padEnd(16)} ${large[0].toFixed(1)} s (× ${ratios[0].toFixed(1)}), ${large[1].toFixed(0)} MB (× ${ratios[1].toFixed(1)})`,
      );
      if (Math.max(...ratios) > LARGEST_RATIO) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [job, place, ...size] = process.argv.slice(2);
if (job === 'read') await measure(place);
else if (job === 'write') await writeAll(place, size.map(Number));
else compare();
