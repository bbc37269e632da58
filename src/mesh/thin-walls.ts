import { cutAlong } from './cut.js';
import { IndexSet } from './large-collections.js';
import { type Patch, type Topology, numberCells } from './topology.js';

/** Makes the inner faces of these patches boundaries, on both of their sides. The topology's arrays are changed. */
export function cutThinWalls(topology: Topology, walls: Patch[]): Topology {
  const { twinOfSide } = topology;
  const cut = new IndexSet(
    twinOfSide.length,
    walls.flatMap(({ innerSides }) => [innerSides, innerSides.map((side) => twinOfSide[side])]),
  );
  // Any other group that has some of those faces gets both sides too.
  const patches = topology.patches.map((patch) => {
    const gained = [...patch.innerSides].flatMap((side) => (cut.has(side) ? [side, twinOfSide[side]] : []));
    return { ...patch, sides: Int32Array.from([...patch.sides, ...gained]).sort() };
  });
  const points = cutAlong(topology, cut.values);
  const vertexOfPoint = new Int32Array(points.length / 3).map((_, point) => point);
  return { ...topology, ...numberCells(twinOfSide), points, patches, vertexOfPoint, vertexCount: vertexOfPoint.length };
}
