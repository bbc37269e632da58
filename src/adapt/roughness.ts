// How far each element is from resolving the solution: its gradient less the one that is recovered from the elements
// around it (Zienkiewicz and Zhu).
import { longestEdge, shortestEdge } from '../mesh/refine/simplices.js';
import type { Problem } from '../problem/problem.js';
import type { Field } from '../solver/reports.js';
import type { LevelMesh } from './level-mesh.js';
import type { LinearField } from './linear-field.js';

/** Upwinding acts on what is unresolved like a diffusivity of about this times the speed and the element's width. */
const UPWINDING = 0.05;
/** A field's scale is its root mean square, or this share of its peak if that is more. */
const PEAK_SHARE = 0.3;
/** The range of a linear field, over its standard deviation. */
const SPREAD = Math.sqrt(12);
/** A flow counts as no less viscous than this Reynolds number makes it. */
const HIGHEST_REYNOLDS = 1000;

export interface Roughness {
  /** The error of the gradient over the field's scale, in 1/m. */
  errors: Float64Array;
  /** The diffusivity that acts on it, over a typical one. */
  diffusivities: Float64Array;
}

/** The size of each element in the direction that it resolves best. */
export function widthsOf({ simplices: { points, elements }, count }: LevelMesh): Float64Array {
  const widths = new Float64Array(count);
  for (let n = 0; n < count; n++)
    widths[n] = Math.min(0.7 * longestEdge(points, elements, n), 2 * shortestEdge(points, elements, n));
  return widths;
}

function magnitudes({ width, means }: LinearField, level = 0): Float64Array {
  const sizes = new Float64Array(means.length / width);
  for (let at = 0; at < means.length; at++) sizes[(at / width) | 0] += (means[at] - level) ** 2;
  return sizes.map(Math.sqrt);
}

function meanOf(values: Float64Array, { volumes, volume }: LevelMesh): number {
  return values.reduce((sum, value, n) => sum + value * volumes[n], 0) / volume;
}

function deviations(field: LinearField, level: LevelMesh): { typical: number; peak: number } {
  const sizes = magnitudes(field, field.width === 1 ? meanOf(field.means, level) : 0);
  const squares = sizes.map((size) => size * size);
  return { typical: Math.sqrt(meanOf(squares, level)), peak: sizes.reduce((a, b) => Math.max(a, b)) };
}

/** How much a field varies. A scalar is measured from its mean. */
export function scaleOf(field: LinearField, level: LevelMesh): number {
  const { typical, peak } = deviations(field, level);
  return Math.max(typical, PEAK_SHARE * peak);
}

/** About a scalar's range, but blind to a singular peak. */
export function spreadOf(field: LinearField, level: LevelMesh): number {
  const { typical, peak } = deviations(field, level);
  return Math.min(2 * peak, SPREAD * typical);
}

function gradientErrors({ width, gradients }: LinearField, level: LevelMesh, scale: number): Float64Array {
  const { topology, elementOf, volumes, count } = level;
  const { tetrahedra, vertexOfPoint, vertexCount } = topology;
  const size = 3 * width;
  const recovered = new Float64Array(size * vertexCount);
  const weights = new Float64Array(vertexCount);
  for (let corner = 0; corner < tetrahedra.length; corner++) {
    const element = elementOf[corner >> 2];
    const vertex = vertexOfPoint[tetrahedra[corner]];
    const weight = volumes[element];
    weights[vertex] += weight;
    for (let k = 0; k < size; k++) recovered[size * vertex + k] += weight * gradients[size * element + k];
  }
  for (let at = 0; at < recovered.length; at++) recovered[at] /= weights[(at / size) | 0];
  const squares = new Float64Array(count);
  for (let corner = 0; corner < tetrahedra.length; corner++) {
    const element = elementOf[corner >> 2];
    const vertex = vertexOfPoint[tetrahedra[corner]];
    let sum = 0;
    for (let k = 0; k < size; k++) {
      const difference = recovered[size * vertex + k] - gradients[size * element + k];
      sum += difference * difference;
    }
    squares[element] += sum;
  }
  return squares.map((square) => (scale > 0 ? Math.sqrt((square * count) / tetrahedra.length) / scale : 0));
}

/** Kinematic, from a dynamic viscosity on the output's vertices. */
function viscosityFrom(name: string, output: Field[], level: LevelMesh, density: number): Float64Array {
  const { topology, elementOf, count } = level;
  const { tetrahedra, vertexOfPoint } = topology;
  const values = output.find((field) => field.name === name && field.location === 'vertex')?.values;
  const viscosities = new Float64Array(count);
  const share = count / tetrahedra.length / density;
  for (let corner = 0; values && corner < tetrahedra.length; corner++)
    viscosities[elementOf[corner >> 2]] += share * values[vertexOfPoint[tetrahedra[corner]]];
  return viscosities;
}

/** Of the velocity and of each species. A model's own scalars act through the eddy viscosity. */
export function findRoughness(
  problem: Problem,
  level: LevelMesh,
  fields: { unknowns: LinearField[]; output: Field[] },
  { widths, length }: { widths: Float64Array; length: number },
): Roughness[] {
  const named = (name: string): LinearField => fields.unknowns.find(({ field }) => field.name === name)!;
  const { density, viscosity } = problem;
  const velocity = named('velocity');
  const speeds = magnitudes(velocity);
  const least = (scaleOf(velocity, level) * length) / HIGHEST_REYNOLDS;
  const eddies = viscosityFrom('eddyViscosity', fields.output, level, density);
  const of = (field: LinearField, molecular: number, schmidt: number): Roughness => {
    const physical = eddies.map((eddy) => molecular + eddy / schmidt);
    const typical = meanOf(physical, level) + least || 1;
    return {
      errors: gradientErrors(field, level, scaleOf(field, level)),
      diffusivities: physical.map((own, n) => (own + UPWINDING * speeds[n] * widths[n]) / typical),
    };
  };
  // A viscosity that varies is taken as that of a flow at a Reynolds number of 10.
  const molecular = viscosity / density || (least * HIGHEST_REYNOLDS) / 10;
  return [
    of(velocity, molecular, 1),
    ...problem.scalars.flatMap(({ name, diffusivity, schmidt, modelled }) =>
      modelled ? [] : of(named(`scalar.${name}`), diffusivity, schmidt),
    ),
  ];
}
