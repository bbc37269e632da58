// The sizes and the quality of a mesh.
import { connectedParts } from './connected-parts.js';
import { upperEndOfUpright } from './layer.js';
import {
  type BoundaryKind,
  DEPTH,
  type Point,
  boundingBox,
  centroid,
  cornersOfSide,
  isLevel,
  measureTetrahedron,
} from './mesh.js';
import type { Patch, Topology } from './topology.js';

export interface Extent {
  min: Point;
  max: Point;
}

export interface PatchSurvey {
  number?: number;
  /** What the file says that it is. */
  kind?: BoundaryKind;
  /** Inside the volume, if it has any. */
  innerFaces?: number;
  /** On the boundary; none for a group inside the volume. */
  faces: number;
  area: number;
  extent?: Extent;
  /** Outward, if the patch is plane. */
  normal?: Point;
}

export interface MeshSurvey {
  /** A 2D mesh is described as the metre of depth that is solved. */
  dimensions: 2 | 3;
  vertices: number;
  tetrahedra: number;
  cells: number;
  volume: number;
  extent: Extent;
  connectedParts: number;
  patches: Record<string, PatchSurvey>;
  volumes: Record<string, { number?: number; tetrahedra: number; volume: number }>;
  /** Of a tetrahedron: its volume over that of a regular one with the same mean square edge, so 1 at best. */
  quality: { min: number; mean: number; poor: number; worst: { quality: number; volume: number; centre: Point }[] };
}

export const POOR_QUALITY = 0.05;
const WORST_LISTED = 5;

function surveyPatch({ points, tetrahedra }: Topology, { number, kind, sides, innerSides }: Patch): PatchSurvey {
  const given = { number, kind, innerFaces: innerSides.length || undefined };
  if (sides.length === 0) return { ...given, faces: 0, area: 0 };
  const areas = new Float64Array(12);
  const corners = new Float64Array(9 * sides.length);
  const sum: Point = [0, 0, 0];
  let area = 0;
  sides.forEach((side, n) => {
    measureTetrahedron(points, tetrahedra, side >> 2, areas);
    const at = 3 * (side & 3);
    area += Math.sqrt(areas[at] ** 2 + areas[at + 1] ** 2 + areas[at + 2] ** 2);
    const face = cornersOfSide(tetrahedra, side);
    for (let axis = 0; axis < 3; axis++) {
      sum[axis] += areas[at + axis];
      for (let k = 0; k < 3; k++) corners[9 * n + 3 * k + axis] = points[3 * face[k] + axis];
    }
  });
  const plane = Math.hypot(...sum) > (1 - 1e-6) * area;
  const normal = plane ? (sum.map((component) => Number((component / area).toFixed(9)) + 0) as Point) : undefined;
  return { ...given, faces: sides.length, area, extent: boundingBox(corners), normal };
}

function meanSquareEdge({ points, tetrahedra }: Topology, t: number): number {
  let sum = 0;
  for (let a = 4 * t; a < 4 * t + 3; a++) {
    for (let b = a + 1; b < 4 * t + 4; b++) {
      const p = 3 * tetrahedra[a];
      const q = 3 * tetrahedra[b];
      sum += (points[p] - points[q]) ** 2 + (points[p + 1] - points[q + 1]) ** 2 + (points[p + 2] - points[q + 2]) ** 2;
    }
  }
  return sum / 6;
}

/** The axis across a 2D mesh, or across one whose file calls its two planes empty, and its depth. */
function findSheet(topology: Topology): { axis: number; depth: number } | undefined {
  if (topology.plane) return { axis: 2, depth: DEPTH };
  const side = topology.patches.find(({ kind, sides }) => kind === 'empty' && sides.length > 0)?.sides[0];
  if (side === undefined) return undefined;
  const axis = [2, 1, 0].find((candidate) => isLevel(topology, side, candidate));
  const { min, max } = boundingBox(topology.points);
  return axis === undefined ? undefined : { axis, depth: max[axis] - min[axis] };
}

/** Of the triangle under a tetrahedron of such a mesh: its area over that of a regular one with the same mean square edge. */
function planeQuality(topology: Topology, t: number, axis: number, area: number): number {
  const { points, tetrahedra } = topology;
  const upper = 4 * t + upperEndOfUpright(topology, t, axis);
  let sum = 0;
  for (let a = 4 * t; a < 4 * t + 3; a++) {
    for (let b = a + 1; b < 4 * t + 4; b++) {
      const p = 3 * tetrahedra[a];
      const q = 3 * tetrahedra[b];
      for (let k = 0; k < 3 && a !== upper && b !== upper; k++)
        if (k !== axis) sum += (points[p + k] - points[q + k]) ** 2;
    }
  }
  return (4 * Math.sqrt(3) * area) / sum;
}

export function surveyCells(topology: Topology): Pick<MeshSurvey, 'volume' | 'quality'> {
  const { points, tetrahedra } = topology;
  const count = tetrahedra.length / 4;
  const areas = new Float64Array(12);
  const worst: MeshSurvey['quality']['worst'] = [];
  const sheet = findSheet(topology);
  const totals = { volume: 0, quality: 0, poor: 0 };
  for (let t = 0; t < count; t++) {
    const volume = measureTetrahedron(points, tetrahedra, t, areas);
    const square = meanSquareEdge(topology, t);
    const quality = sheet
      ? planeQuality(topology, t, sheet.axis, (3 * volume) / sheet.depth)
      : (6 * Math.SQRT2 * volume) / (square * Math.sqrt(square));
    totals.volume += volume;
    totals.quality += quality;
    if (quality < POOR_QUALITY) totals.poor++;
    if (worst.length === WORST_LISTED && quality >= worst[WORST_LISTED - 1].quality) continue;
    worst.push({ quality, volume, centre: centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4)) });
    worst.sort((a, b) => a.quality - b.quality).splice(WORST_LISTED);
  }
  return {
    volume: totals.volume,
    quality: { min: worst[0].quality, mean: totals.quality / count, poor: totals.poor, worst },
  };
}

function surveyVolumes({ points, tetrahedra, volumes }: Topology, whole: number): MeshSurvey['volumes'] {
  const areas = new Float64Array(12);
  const measure = (members: Int32Array): number =>
    4 * members.length === tetrahedra.length
      ? whole
      : members.reduce((sum, t) => sum + measureTetrahedron(points, tetrahedra, t, areas), 0);
  return Object.fromEntries(
    volumes.map(({ name, number, tetrahedra: members }) => [
      name,
      { number, tetrahedra: members.length, volume: measure(members) },
    ]),
  );
}

export function surveyMesh(topology: Topology): MeshSurvey {
  const { volume, quality } = surveyCells(topology);
  return {
    dimensions: topology.plane ? 2 : 3,
    vertices: topology.points.length / 3,
    tetrahedra: topology.tetrahedra.length / 4,
    cells: topology.cellCount,
    volume,
    extent: boundingBox(topology.points),
    connectedParts: connectedParts(topology).count,
    patches: Object.fromEntries(topology.patches.map((patch) => [patch.name, surveyPatch(topology, patch)])),
    volumes: surveyVolumes(topology, volume),
    quality,
  };
}
