// The flow through faces inside the volume. Σ u·S over them is off by a few per cent on a coarse mesh, since the
// projection balances the flow around vertices. What it conserves is ∫ u·∇λ over the tetrahedra behind each of the
// surface's vertices, where λ is that vertex's hat function.
import { FACE_CORNERS } from './mesh.js';
import type { Patch, Topology } from './topology.js';

/** Faces over which the flow is summed. Each list has sides, as 4 t + a. */
export interface Section {
  /** On the boundary, and inside the volume. */
  sides: Int32Array;
  /** Corners of the tetrahedra behind the inner faces, at the vertices around which those faces part the fluid. */
  corners: Int32Array;
  /** An inner face once for each of its other vertices. There a third of its u·S has to do. */
  rim: Int32Array;
}

/** A patch's faces, with those inside the volume that have not become a thin wall. */
export function allSidesOf({ twinOfSide }: Topology, { sides, innerSides }: Patch): Int32Array {
  const open = innerSides.filter((side) => twinOfSide[side] >= 0);
  return open.length > 0 ? Int32Array.from([...sides, ...open]) : sides;
}

/** `isOpen` tells whether fluid may pass a side on the boundary. */
export function sectionOf(topology: Topology, sides: Int32Array, isOpen: (side: number) => boolean): Section {
  const { tetrahedra, twinOfSide, vertexOfPoint } = topology;
  const inner = new Set(sides.filter((side) => twinOfSide[side] >= 0));
  const vertexAt = (corner: number): number => vertexOfPoint[tetrahedra[corner]];
  /** The corners at a vertex that can be reached without crossing the surface, and whether nothing else lets flow in. */
  const spreadFrom = (start: number): { reached: Set<number>; enclosed: boolean } => {
    const reached = new Set([start]);
    let enclosed = true;
    for (const corner of reached) {
      for (let side = corner & ~3; side <= (corner | 3); side++) {
        if (side === corner || inner.has(side)) continue;
        const twin = twinOfSide[side];
        if (twin < 0 ? isOpen(side) : inner.has(twin)) enclosed = false;
        else if (twin >= 0)
          reached.add([0, 1, 2, 3].map((a) => twin ^ a).find((c) => vertexAt(c) === vertexAt(start))!);
      }
    }
    return { reached, enclosed };
  };
  const enclosedAt = new Map<number, boolean>();
  const rim: number[] = [];
  for (const side of inner) {
    for (let k = 0; k < 3; k++) {
      const corner = (side & ~3) + FACE_CORNERS[3 * (side & 3) + k];
      if (!enclosedAt.has(corner)) {
        const { reached, enclosed } = spreadFrom(corner);
        for (const other of reached) enclosedAt.set(other, enclosed);
      }
      if (!enclosedAt.get(corner)) rim.push(side);
    }
  }
  const corners = Int32Array.from(enclosedAt.keys()).filter((corner) => enclosedAt.get(corner));
  return { sides, corners, rim: Int32Array.from(rim) };
}
