// Lays a case over a 2D mesh, or over one that its file describes as a single layer between two planes.
import type { Case } from '../../case/load.js';
import type { Mistakes } from '../../case/mistakes.js';
import { IndexSet } from '../../mesh/large-collections.js';
import { outsideZones } from '../../case/zones.js';
import { type Layer, describeLayer } from '../../mesh/layer.js';
import { boundingBox, isLevel } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';
import type { Rotation } from '../../problem/problem.js';
import type { Path } from '../../problem/reader.js';
import type { SideTable } from './side-table.js';

/** Of the depth: how far from its plane a point may lie. */
const ROUGHNESS = 1e-9;

/** The axis across a mesh whose points all lie on two planes, which the file and the case both give as free of shear. */
function findThinAxis(topology: Topology, slips: (side: number) => boolean): number | undefined {
  const { points, patches, twinOfSide } = topology;
  const declared = patches.filter(({ kind }) => kind === 'empty' || kind === 'symmetry');
  if (declared.length === 0) return undefined;
  const { min, max } = boundingBox(points);
  const free = new IndexSet(
    twinOfSide.length,
    declared.map(({ sides }) => sides.filter(slips)),
  );
  return [2, 1, 0].find((axis) => {
    const tolerance = ROUGHNESS * (max[axis] - min[axis]);
    for (let at = axis; at < points.length; at += 3)
      if (Math.min(points[at] - min[axis], max[axis] - points[at]) > tolerance) return false;
    return twinOfSide.every((twin, side) => twin >= 0 || free.has(side) || !isLevel(topology, side, axis, tolerance));
  });
}

function tilts(rotation?: Rotation): boolean {
  return rotation !== undefined && (rotation.spin[0] !== 0 || rotation.spin[1] !== 0);
}

function complainOfDepth({ problem, data }: Case, mistakes: Mistakes): void {
  const { zones = [] } = problem;
  const vectors: [Path, readonly unknown[] | undefined][] = [
    ...problem.conditions.map(({ name, velocity, rotation }): (typeof vectors)[0] => [
      ['boundaries', name, 'velocity'],
      tilts(rotation) ? undefined : velocity,
    ]),
    [['initial', 'velocity'], problem.initial.velocity],
    [
      ['sources', 'momentum'],
      data.sources === 'manufactured'
        ? undefined
        : problem.sources.momentum.map((source) => outsideZones(problem, source)),
    ],
    ...zones.map(({ name, sources }): (typeof vectors)[0] => [
      ['zones', name, 'sources', 'momentum'],
      sources?.momentum,
    ]),
  ];
  for (const [path, vector] of vectors)
    if (vector && vector[2] !== 0) mistakes.add(path, 'the mesh is 2D, so the z component must be 0');
  for (const [key, entries] of Object.entries({ boundaries: problem.conditions, zones }))
    for (const { name, rotation } of entries)
      if (tilts(rotation)) mistakes.add([key, name, 'rotation', 'axis'], 'the mesh is 2D, so the axis must be along z');
}

/**
 * Returns the layer, if the mesh is one. The front and the back of a 2D mesh get a slip condition, which is added to
 * the problem's and to `conditionOfSide`. `measured` are the sides that monitors sum over.
 */
export function settleLayer(
  definition: Case,
  topology: Topology,
  { conditionOfSide, measured }: { conditionOfSide: SideTable; measured: Int32Array[] },
  mistakes: Mistakes,
): Layer | undefined {
  const { conditions, scalars } = definition.problem;
  if (!topology.plane) {
    // The solver's areas of the two planes are not their true ones.
    const monitored = new IndexSet(topology.twinOfSide.length, measured);
    const axis = findThinAxis(topology, (side) => {
      const condition = conditions[conditionOfSide.get(side) ?? -1];
      return (
        condition?.passage === 'none' &&
        !condition.solid &&
        !monitored.has(side) &&
        condition.scalars.every(({ value, flux }) => value === undefined && !flux)
      );
    });
    if (axis !== 2)
      for (const path of definition.shortVectors)
        mistakes.add(path, 'the mesh is 3D, so expected three values parted by commas, for x, y and z; found 2');
    return axis === undefined ? undefined : describeLayer(topology, axis);
  }
  complainOfDepth(definition, mistakes);
  const planes =
    conditions.push({ name: 'front and back', type: 'slip', passage: 'none', scalars: scalars.map(() => ({})) }) - 1;
  topology.twinOfSide.forEach((twin, side) => {
    if (twin < 0 && isLevel(topology, side, 2)) conditionOfSide.set(side, planes);
  });
  return describeLayer(topology, 2);
}
