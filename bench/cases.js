// The flows that both codes solve, and their meshes.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execute } from './shell.js';

/**
 * @typedef {object} Stream A turbulent flow along x, from `inlet` to `outlet`. Patches that are not walls slip.
 * @property {'k-epsilon' | 'k-omega-sst'} model
 * @property {number} speed
 * @property {number} viscosity Kinematic.
 * @property {number} intensity
 * @property {number} lengthScale
 * @property {string[]} walls The drag is that of the first.
 * @property {number} area For the drag coefficient.
 * @property {number[]} [taps] Two places on the x axis, between which the friction factor is measured.
 * @property {number} [startLayer] The thickness of the boundary layers that the peer starts from; else the flow is uniform.
 */

/**
 * @typedef {object} Case
 * @property {string} geometry
 * @property {Record<string, number>} sizes The geometry's constants.
 * @property {number} steps Time steps; or the peer's iterations, while tetraflow runs to its default convergence.
 * @property {number} [stepSize] In seconds, for an unsteady case.
 * @property {Stream} [stream] Without one, it is Schäfer and Turek's cylinder at Re 20, as in examples/cylinder.
 */

/** @typedef {{ seconds: number, cells: number, finished: boolean, drag: number[], friction?: number[] }} Run With a value for each step. */
/** @typedef {(iterations?: number) => Run} Solve One timed run: a whole one, or a steady one that is cut short. */

const CYLINDER = 'examples/cylinder/cylinder.geo';
const PIPE_DIAMETER = 0.1;
/** At Re 10⁵. The taps stand 18 and 28 diameters from the inlet. */
const PIPE = {
  model: 'k-epsilon',
  speed: 1,
  viscosity: 1e-6,
  intensity: 0.05,
  lengthScale: 0.007,
  walls: ['wall'],
  area: Math.PI * PIPE_DIAMETER * 3,
  taps: [1.8, 2.8],
  // Of those from 0.005 to 0.05, the best for the two meshes together.
  startLayer: 0.02,
};
const AHMED = {
  model: 'k-epsilon',
  speed: 40,
  viscosity: 1.5e-5,
  intensity: 0.01,
  lengthScale: 0.005,
  walls: ['body', 'ground'],
  area: 0.056016,
};

/** @type {(h: number, steps: number, stepSize?: number) => Case} */
export const cylinder = (h, steps, stepSize) => ({ geometry: CYLINDER, sizes: { h }, steps, stepSize });
/** @type {(h: number) => Case} */
export const pipe = (h) => ({ geometry: 'bench/geometry/pipe.geo', sizes: { h }, steps: 200, stream: PIPE });
/** @type {(layers: number, along: number, perQuarter: number) => Case} */
export const layeredPipe = (layers, along, perQuarter) => ({
  ...pipe(),
  geometry: 'bench/geometry/pipe-layers.geo',
  sizes: { layers, along, perQuarter },
});
/** @type {(model: Stream['model']) => Case} */
const ahmed = (model) => ({
  geometry: 'examples/ahmed-body/ahmed.geo',
  sizes: { h: 0.025 },
  steps: 400,
  stream: { ...AHMED, model },
});
/** @type {(definition: Case) => Case} */
const withUniformPeer = (definition) => ({ ...definition, stream: { ...definition.stream, startLayer: undefined } });

/** @type {Record<string, Case>} */
export const CASES = {
  steady: cylinder(0.035, 80),
  'steady-fine': cylinder(0.022, 120),
  unsteady: cylinder(0.035, 100, 0.005),
  pipe: pipe(0.012),
  'pipe-uniform': withUniformPeer(pipe(0.012)),
  'pipe-layers': layeredPipe(6, 120, 10),
  'pipe-layers-uniform': withUniformPeer(layeredPipe(6, 120, 10)),
  ahmed: ahmed('k-epsilon'),
  'ahmed-sst': ahmed('k-omega-sst'),
  'steady-small': cylinder(0.05, 60),
  'unsteady-small': cylinder(0.05, 20, 0.005),
  'pipe-small': pipe(0.025),
};

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const VISCOSITY = 1e-3;
const [HEIGHT, DIAMETER, PEAK_SPEED] = [0.41, 0.1, 0.45];

/**
 * ½ U² A. For the cylinder, U is the mean inflow speed.
 * @type {(definition: Case) => number}
 */
export const referenceForce = ({ stream }) =>
  stream ? 0.5 * stream.speed ** 2 * stream.area : 0.5 * ((4 / 9) * PEAK_SPEED) ** 2 * DIAMETER * HEIGHT;

/**
 * Darcy's, from the kinematic pressures at the taps.
 * @type {(stream: Stream, pressures: number[]) => number}
 */
export const frictionFactor = ({ speed, taps }, [first, second]) =>
  ((first - second) * PIPE_DIAMETER) / (0.5 * speed ** 2 * (taps[1] - taps[0]));

/** @type {(y: number, z: number) => number} */
export const inflowSpeed = (y, z) => (16 * PEAK_SPEED * y * z * (HEIGHT - y) * (HEIGHT - z)) / HEIGHT ** 4;

/**
 * The file that both codes read. It is made once for each size and each version of the geometry.
 * @param {Pick<Case, 'geometry' | 'sizes'>} definition
 * @returns {string}
 */
export function meshOf({ geometry, sizes }) {
  const source = path.join(ROOT, geometry);
  const digest = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 8);
  const name = [path.basename(geometry, '.geo'), ...Object.values(sizes), digest].join('-');
  const file = path.join(ROOT, '.cache', `${name}.msh`);
  if (!existsSync(file)) {
    console.error(`Meshing ${name}`);
    mkdirSync(path.dirname(file), { recursive: true });
    const constants = Object.entries(sizes).flatMap(([key, value]) => ['-setnumber', key, String(value)]);
    execute(['gmsh', '-3', '-format', 'msh22', ...constants, '-o', `${file}.part`, source]);
    renameSync(`${file}.part`, file);
  }
  return file;
}

/**
 * The cylinder's mesh.
 * @type {(h: number) => string}
 */
export const meshFile = (h) => meshOf({ geometry: CYLINDER, sizes: { h } });
