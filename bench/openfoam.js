import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { frictionFactor, inflowSpeed, meshOf } from './cases.js';
import { initialFields, monitors, settings, streamFields } from './openfoam-case.js';
import { execute } from './shell.js';

/** @typedef {import('./openfoam-case.js').Dictionary} Dictionary */

const ENVIRONMENT = {
  WM_PROJECT_DIR: process.env.WM_PROJECT_DIR ?? '/usr/share/openfoam',
  // Shared memory between the ranks, in a form that works in a container too.
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_btl_vader_single_copy_mechanism: 'none',
  OMPI_MCA_oob_tcp_if_include: 'lo',
};

/** @type {(dictionary: Dictionary) => string} */
const dictionaryText = (dictionary) =>
  Object.entries(dictionary)
    .map(([key, value]) =>
      typeof value === 'object' ? `${key}\n{\n${dictionaryText(value)}}\n` : `${key} ${value};\n`,
    )
    .join('');

/**
 * @param {string} folder
 * @param {Record<string, Dictionary>} files
 */
export function writeDictionaries(folder, files) {
  for (const [name, entries] of Object.entries(files)) {
    const object = path.basename(name);
    const kind = name.startsWith('0/') ? `vol${object === 'U' ? 'Vector' : 'Scalar'}Field` : 'dictionary';
    const FoamFile = { version: '2.0', format: 'ascii', class: kind, object };
    mkdirSync(path.join(folder, path.dirname(name)), { recursive: true });
    writeFileSync(path.join(folder, name), dictionaryText({ FoamFile, ...entries }));
  }
}

/**
 * The profile's mean on each inlet face, from the midpoints of its edges.
 * @param {string} folder A case whose mesh is in ASCII.
 * @returns {number[]}
 */
function inflowOnFaces(folder) {
  const [points, faces, boundary] = ['points', 'faces', 'boundary'].map((name) =>
    readFileSync(path.join(folder, 'constant/polyMesh', name), 'utf8'),
  );
  const [coordinates, corners] = [points, faces].map((text) => text.match(/(?<=^3?\()[^()\n]+(?=\)$)/gm));
  const inlet = boundary.slice(boundary.search(/^\s*inlet$/m));
  const [start, count] = ['startFace', 'nFaces'].map((key) => Number(inlet.match(`${key}\\s+(\\d+)`)[1]));
  return corners.slice(start, start + count).map((face) => {
    const [a, b, c] = face.split(' ').map((point) => coordinates[point].split(' ').map(Number));
    const between = (p, q) => inflowSpeed((p[1] + q[1]) / 2, (p[2] + q[2]) / 2);
    return (between(a, b) + between(b, c) + between(c, a)) / 3;
  });
}

/**
 * Wall functions act only on patches of the type wall.
 * @type {(folder: string, walls: string[]) => void}
 */
function declareWalls(folder, walls) {
  const file = path.join(folder, 'constant/polyMesh/boundary');
  const types = new RegExp(`(?<=\\b(${walls.join('|')})\\s*\\{\\s*type\\s+)patch`, 'g');
  writeFileSync(file, readFileSync(file, 'utf8').replace(types, 'wall'));
}

/** @type {(folder: string) => number[][]} */
function tapPressures(folder) {
  const rows = readFileSync(path.join(folder, 'postProcessing/taps/0/p'), 'utf8').match(/^ *\d.*/gm);
  return rows.map((row) => row.trim().split(/\s+/).slice(1).map(Number));
}

/**
 * The time is that of the solver alone, on a binary mesh. Converting, renumbering, starting layers and decomposing are not counted.
 * @param {import('./cases.js').Case} definition
 * @param {number} ranks
 * @param {string} folder A folder of its own.
 * @returns {import('./cases.js').Solve}
 */
export function prepareOpenFoam(definition, ranks, folder) {
  const foam = (...command) => execute(command, { cwd: folder, env: ENVIRONMENT });
  const files = settings(definition, ranks);
  const control = (changes) =>
    writeDictionaries(folder, { 'system/controlDict': { ...files['system/controlDict'], ...changes } });
  writeDictionaries(folder, files);
  const { stream } = definition;
  foam('gmshToFoam', meshOf(definition));
  const cells = Number(/nCells:\s*(\d+)/.exec(readFileSync(path.join(folder, 'constant/polyMesh/owner'), 'utf8'))[1]);
  if (stream) declareWalls(folder, stream.walls);
  writeDictionaries(folder, stream ? streamFields(stream) : initialFields(inflowOnFaces(folder)));
  control({ writeFormat: 'binary' });
  foam('renumberMesh', '-overwrite');
  if (stream?.startLayer) foam('applyBoundaryLayer', '-ybl', String(stream.startLayer));
  if (ranks > 1) foam('decomposePar');

  const solver = definition.stepSize ? 'pisoFoam' : 'simpleFoam';
  const parallel = ['mpirun', '--allow-run-as-root', '--oversubscribe', '-np', String(ranks), solver, '-parallel'];
  return (iterations) => {
    const limit = iterations && { endTime: iterations, writeInterval: iterations };
    control({ writeFormat: 'binary', functions: monitors(definition), ...limit });
    const { output, seconds } = ranks > 1 ? foam(...parallel) : foam(solver);
    const drag = [...output.matchAll(/Sum of forces\s+Total\s*:\s*\((\S+)/g)].map(([, force]) => Number(force));
    if (drag.length === 0) throw new Error(`${solver} printed no forces:\n${output.slice(-1200)}`);
    const friction = stream?.taps && tapPressures(folder).map((pressures) => frictionFactor(stream, pressures));
    return { seconds, cells, finished: true, drag, friction };
  };
}
