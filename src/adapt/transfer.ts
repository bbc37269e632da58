// Carries the unknowns over to a finer mesh, as the state that its iteration starts from.
import { bytesOf } from '../comm/communicator.js';
import type { Refinement } from '../mesh/refine/refine.js';
import type { StoredState } from '../results/checkpoint.js';
import type { Field } from '../solver/reports.js';
import type { LevelMesh } from './level-mesh.js';
import type { LinearField } from './linear-field.js';

function stored({ values, ...outline }: Field): StoredState['fields'][number] {
  const { width } = outline;
  return {
    outline: { ...outline, precision: 8 },
    *select(ids) {
      const share = new Float64Array(width * ids.length);
      for (let n = 0; n < ids.length; n++)
        for (let k = 0; k < width; k++) share[width * n + k] = values[width * ids[n] + k];
      yield bytesOf(share);
    },
  };
}

/**
 * For each corner of the finer topology: where it lay before the surface was rounded, as seen from its parent's centre.
 * So a point of a wall layer takes the values of its own layer.
 */
function findOffsets(coarse: LevelMesh, fine: LevelMesh, { mesh, parents, shifts }: Refinement): Float32Array {
  const { points, tetrahedra } = fine.topology;
  const unshifted = mesh.points.map((value, at) => value - shifts[at]);
  const homes = fine.first.setup.slab?.raise(unshifted) ?? unshifted;
  const offsets = new Float32Array(3 * tetrahedra.length);
  for (let t = 0; t < fine.order.length; t++) {
    const given = 4 * fine.order[t];
    const parent = parents[fine.elementOf[t]];
    // The topology swaps the first two corners of an inverted tetrahedron.
    let swapped = false;
    for (let k = 0; k < 3; k++)
      swapped ||= points[3 * tetrahedra[4 * t] + k] !== fine.mesh.points[3 * fine.mesh.tetrahedra[given] + k];
    for (let a = 0; a < 4; a++) {
      const point = fine.mesh.tetrahedra[given + (swapped && a < 2 ? 1 - a : a)];
      for (let k = 0; k < 3; k++) offsets[12 * t + 3 * a + k] = homes[3 * point + k] - coarse.centres[3 * parent + k];
    }
  }
  return offsets;
}

/** For each element, the lowest and the highest value on its cells. */
function localRanges({ values }: Field, { count, elementOf, topology }: LevelMesh): [Float64Array, Float64Array] {
  const [low, high] = [Infinity, -Infinity].map((start) => new Float64Array(count).fill(start));
  topology.cellOfSide.forEach((cell, side) => {
    const element = elementOf[side >> 2];
    low[element] = Math.min(low[element], values[cell]);
    high[element] = Math.max(high[element], values[cell]);
  });
  return [low, high];
}

export function transfer(
  fields: LinearField[],
  coarse: LevelMesh,
  fine: LevelMesh,
  refinement: Refinement,
): StoredState {
  const { tetrahedra, cellOfSide, vertexOfPoint, cellCount, vertexCount } = fine.topology;
  const offsets = findOffsets(coarse, fine, refinement);
  const carry = ({ field, width, means, gradients }: LinearField): Field => {
    const onCells = field.location === 'cell';
    const stride = field.width;
    const users = new Int32Array(onCells ? cellCount : vertexCount);
    const values = new Float64Array(stride * users.length);
    // A scalar gets no new extremes, so it stays positive or within its bounds.
    const ranges = onCells && width === 1 ? localRanges(field, coarse) : undefined;
    const atCorners = new Float64Array(4);
    for (let t = 0; t < fine.order.length; t++) {
      const parent = refinement.parents[fine.elementOf[t]];
      for (let k = 0, from = width * parent; k < width; k++, from++) {
        let sum = 0;
        for (let a = 0, at = 12 * t; a < 4; a++, at += 3) {
          const rise =
            gradients[3 * from] * offsets[at] +
            gradients[3 * from + 1] * offsets[at + 1] +
            gradients[3 * from + 2] * offsets[at + 2];
          sum += atCorners[a] = means[from] + rise;
        }
        for (let a = 0; a < 4; a++) {
          const place = onCells ? cellOfSide[4 * t + a] : vertexOfPoint[tetrahedra[4 * t + a]];
          const value = onCells ? (sum - atCorners[a]) / 3 : atCorners[a];
          values[stride * place + k] += ranges
            ? Math.max(ranges[0][parent], Math.min(ranges[1][parent], value))
            : value;
          if (k === 0) users[place]++;
        }
      }
    }
    for (let place = 0; place < users.length; place++)
      for (let k = 0; k < width; k++) values[stride * place + k] /= users[place];
    return { ...field, values };
  };
  return { step: 0, time: 0, numbers: {}, fields: fields.map((field) => stored(carry(field))) };
}
