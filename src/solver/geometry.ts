import type { Bytes, Float32s, Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { type Layer, squeezeOf } from '../mesh/layer.js';
import { FACE_CORNERS, type Point } from '../mesh/mesh.js';
import type { Subdomain } from '../mesh/subdomain.js';

/** The two faces of each of a tetrahedron's six interfaces. */
export const INTERFACE_FACES = Int32Array.of(0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3);

/** A subdomain's measures and stencils, in the layout that kernels/assembly/mesh.ts reads. */
export class Geometry {
  readonly cellOfSide: Int32s;
  /** The vertex opposite each side. */
  readonly vertexOfSide: Int32s;
  readonly volumes: Float64s;
  readonly areas: Float64s;
  /** For kernels/assembly/four-faces.ts; empty unless there are `singles`. */
  readonly singleAreas: Float32s;
  readonly cellVolumes: Float64s;
  /** The lumped mass of P1. */
  readonly vertexVolumes: Float64s;
  /** Right for the owned vertices. */
  readonly inverseVertexVolumes: Float64s;
  /** Two sides a cell, the second −1 where there is none. The first is the same on every rank. */
  readonly sidesOfCell: Int32s;
  readonly neighbours: Int32s;
  private readonly slopeMarks: Bytes;
  private readonly upwindWeights: Float32s;

  constructor(
    private readonly space: Workspace,
    readonly subdomain: Subdomain,
    { orthogonal, singles }: { orthogonal: boolean; singles: boolean },
    layer?: Layer,
  ) {
    const { kernels } = space;
    const { vertexOfPoint, tetrahedronIds, activeTetrahedra, cells, vertices } = subdomain;
    const [count, cellCount] = [tetrahedronIds.length, cells.owned + cells.ghostOwners.length];
    const points = (subdomain.points = space.adopt(subdomain.points));
    const tetrahedra = (subdomain.tetrahedra = space.adopt(subdomain.tetrahedra));
    this.cellOfSide = subdomain.cellOfSide = space.adopt(subdomain.cellOfSide);
    this.vertexOfSide = space.int32(4 * count);
    this.volumes = space.float64(count);
    this.areas = space.float64(12 * count);
    this.cellVolumes = space.float64(cellCount);
    this.vertexVolumes = space.float64(vertices.owned + vertices.ghostOwners.length);
    this.sidesOfCell = space.int32(2 * cellCount);
    this.neighbours = space.int32(6 * cells.owned);
    this.upwindWeights = space.float32(12 * activeTetrahedra);
    this.slopeMarks = space.uint8(count);
    const rowOffsets = space.uint8(4 * activeTetrahedra);
    const squeezes = layer && space.float64(count);
    kernels.bindMesh({
      active: activeTetrahedra,
      owned: cells.owned,
      positions: points,
      corners: tetrahedra,
      axis: layer?.axis ?? -1,
      squeezes,
      boundarySlopeMarks: this.slopeMarks,
      cells: this.cellOfSide,
      vertices: this.vertexOfSide,
      volumes: this.volumes,
      faceAreas: this.areas,
      interfaceConductances: space.float64(6 * activeTetrahedra),
      stencilCells: space.int32(12 * activeTetrahedra),
      stencilWeights: this.upwindWeights,
      dualVolumes: this.cellVolumes,
      cellNeighbours: this.neighbours,
      neighbourOffsets: rowOffsets,
    });
    space.temporarily((pool) => {
      kernels.lookUp(4 * count, tetrahedra, pool.adopt(vertexOfPoint), this.vertexOfSide);
      kernels.pairSides(count, pool.adopt(tetrahedronIds), cellCount, this.sidesOfCell);
    });
    kernels.measureTetrahedra(count, this.volumes, this.vertexVolumes);
    this.inverseVertexVolumes = space.float64(this.vertexVolumes.length);
    kernels.invertEach(this.vertexVolumes.length, this.vertexVolumes, 1, this.inverseVertexVolumes);
    kernels.linkNeighbours(this.sidesOfCell, rowOffsets);
    // The stencils interpolate between true positions, so they come before a layer's areas change.
    kernels.findUpwindStencils(this.sidesOfCell);
    if (layer) this.squeeze(layer, squeezes!);
    kernels.findConductances(orthogonal);
    this.singleAreas = space.float32(singles ? 12 * activeTetrahedra : 0);
    if (singles) kernels.narrowAreas(this.singleAreas);
    space.temporarily((pool) => {
      const [room, lastUses] = [
        pool.int32(Math.max(17 * activeTetrahedra, 7 * cells.owned) + 2),
        pool.int32(cellCount),
      ];
      const listed = (length: number): Int32s => space.adopt(room.subarray(0, length));
      const ofStencils = listed(kernels.listFreshCells(lastUses, room));
      kernels.bindFreshCells(ofStencils, listed(kernels.listRowCells(space.clear(lastUses), room)));
    });
  }

  areaOf(side: number): Point {
    return [this.areas[3 * side], this.areas[3 * side + 1], this.areas[3 * side + 2]];
  }

  /** |S| */
  sizeOf(side: number): number {
    return Math.sqrt(this.areaProduct(side, side));
  }

  /** S_a·S_b, for two sides. */
  areaProduct(first: number, second: number): number {
    const { areas } = this;
    return (
      areas[3 * first] * areas[3 * second] +
      areas[3 * first + 1] * areas[3 * second + 1] +
      areas[3 * first + 2] * areas[3 * second + 2]
    );
  }

  /** For each side, the point with these weights on its three corners. */
  pointsOnSides(sides: ArrayLike<number>, weights = [1 / 3, 1 / 3, 1 / 3]): Float64Array {
    const { points, tetrahedra } = this.subdomain;
    const out = new Float64Array(3 * sides.length);
    for (let n = 0; n < sides.length; n++) {
      for (let k = 0; k < 3; k++) {
        const point = tetrahedra[(sides[n] & ~3) + FACE_CORNERS[3 * (sides[n] & 3) + k]];
        for (let axis = 0; axis < 3; axis++) out[3 * n + axis] += weights[k] * points[3 * point + axis];
      }
    }
    return out;
  }

  /** Of the owned cells. A periodic cell stands at the first of its two places. */
  cellCentres(): Float64Array {
    const { space, subdomain, sidesOfCell } = this;
    return space.copyOut(3 * subdomain.cells.owned, (out) => space.kernels.findCellCentres(sidesOfCell, out));
  }

  /** Of the owned vertices, each at the place where its first tetrahedron sees it. */
  vertexPositions(): Float64Array {
    const { owned } = this.subdomain.vertices;
    return this.space.copyOut(3 * owned, (out) => this.space.kernels.findVertexPositions(owned, out));
  }

  /** The same face seen from the other tetrahedron, or −1. */
  twinOf(side: number): number {
    const at = 2 * this.cellOfSide[side];
    return this.sidesOfCell[at] === side ? this.sidesOfCell[at + 1] : this.sidesOfCell[at];
  }

  /** Gives a boundary side the upwind slopes of its tetrahedron's other faces. */
  borrowSlopes(side: number): void {
    this.slopeMarks[side >> 2] |= 1 << (side & 3);
  }

  /** Leaves a boundary side only its slope along the normal. */
  keepNormalSlope(side: number): void {
    this.slopeMarks[side >> 2] |= 16 << (side & 3);
  }

  /** Gives a boundary side its own mirror image as the upwind neighbour. */
  mirrorStencil(side: number): void {
    this.slopeMarks[side >> 2] &= ~(1 << (side & 3));
    for (let k = 0; k < 3 && side < 4 * this.subdomain.activeTetrahedra; k++) {
      const other = (side & ~3) + FACE_CORNERS[3 * (side & 3) + k];
      this.upwindWeights[3 * side + k] = 0.25 - (0.5 * this.areaProduct(side, other)) / this.areaProduct(side, side);
    }
  }

  private squeeze(layer: Layer, squeezes: Float64s): void {
    for (let t = 0; t < squeezes.length; t++) {
      squeezes[t] = squeezeOf(layer, this.volumes[t]);
      for (let side = 4 * t; side < 4 * t + 4; side++) this.areas[3 * side + layer.axis] /= squeezes[t];
    }
  }
}
