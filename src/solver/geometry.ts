import type { Bytes, Float32s, Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { type Layer, squeezeOf } from '../mesh/layer.js';
import { FACE_CORNERS, type Point, cornersOfSide, measureTetrahedron } from '../mesh/mesh.js';
import type { Subdomain } from '../mesh/subdomain.js';

/** The two faces of each of a tetrahedron's six interfaces. */
export const INTERFACE_FACES = Int32Array.of(0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3);

/** Beyond this a slope would extrapolate from a sliver, a far smaller neighbour or a curved layer, and amplify errors. */
const LARGEST_WEIGHT = 2;

/** A subdomain's measures and stencils, in the layout that kernels/assembly/mesh.ts reads. */
export class Geometry {
  readonly cellOfSide: Int32s;
  /** The vertex opposite each side. */
  readonly vertexOfSide: Int32s;
  readonly volumes: Float64s;
  readonly areas: Float64s;
  readonly cellVolumes: Float64s;
  /** The lumped mass of P1. */
  readonly vertexVolumes: Float64s;
  /** Right for the owned vertices. */
  readonly inverseVertexVolumes: Float64s;
  /** Two sides a cell, the second −1 where there is none. The first is the same on every rank. */
  readonly sidesOfCell: Int32Array;
  readonly neighbours: Int32s;
  private readonly slopeMarks: Bytes;
  private readonly upwindWeights: Float32s;

  constructor(
    space: Workspace,
    readonly subdomain: Subdomain,
    orthogonal: boolean,
    private readonly layer?: Layer,
  ) {
    const { points, tetrahedra, vertexOfPoint, activeTetrahedra, cells, vertices } = subdomain;
    const cellCount = cells.owned + cells.ghostOwners.length;
    this.cellOfSide = space.adopt(subdomain.cellOfSide);
    subdomain.cellOfSide = this.cellOfSide;
    this.vertexOfSide = space.int32(tetrahedra.length);
    this.volumes = space.float64(tetrahedra.length / 4);
    this.areas = space.float64(3 * tetrahedra.length);
    this.cellVolumes = space.float64(cellCount);
    this.vertexVolumes = space.float64(vertices.owned + vertices.ghostOwners.length);
    for (let t = 0; t < this.volumes.length; t++) {
      const volume = (this.volumes[t] = measureTetrahedron(points, tetrahedra, t, this.areas, 12 * t));
      for (let side = 4 * t; side < 4 * t + 4; side++) {
        this.vertexOfSide[side] = vertexOfPoint[tetrahedra[side]];
        this.vertexVolumes[this.vertexOfSide[side]] += volume / 4;
        this.cellVolumes[this.cellOfSide[side]] += volume / 4;
      }
    }
    this.inverseVertexVolumes = space.adopt(this.vertexVolumes.map((volume) => 1 / volume));
    this.sidesOfCell = this.pairSides(cellCount);
    this.neighbours = space.int32(6 * cells.owned);
    const rowOffsets = space.uint8(4 * activeTetrahedra);
    const conductances = space.float64(6 * activeTetrahedra);
    const upwindCells = space.int32(12 * activeTetrahedra);
    const upwindWeights = (this.upwindWeights = space.float32(12 * activeTetrahedra));
    this.slopeMarks = space.uint8(this.volumes.length);
    this.linkNeighbours(rowOffsets);
    // The stencils interpolate between true positions, so they come before a layer's areas change.
    this.fillUpwindStencils(upwindCells, upwindWeights);
    for (let side = 0; layer && side < tetrahedra.length; side++)
      this.areas[3 * side + layer.axis] /= squeezeOf(layer, this.volumes[side >> 2]);
    this.fillConductances(conductances, orthogonal);
    space.kernels.bindMesh({
      active: activeTetrahedra,
      owned: cells.owned,
      boundarySlopeMarks: this.slopeMarks,
      cells: this.cellOfSide,
      vertices: this.vertexOfSide,
      volumes: this.volumes,
      faceAreas: this.areas,
      interfaceConductances: conductances,
      stencilCells: upwindCells,
      stencilWeights: upwindWeights,
      dualVolumes: this.cellVolumes,
      cellNeighbours: this.neighbours,
      neighbourOffsets: rowOffsets,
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

  /** |edge|², between the corners opposite two sides of a tetrahedron. */
  edgeSquare(first: number, second: number): number {
    const { layer, subdomain } = this;
    const { points, tetrahedra } = subdomain;
    const p = 3 * tetrahedra[first];
    const q = 3 * tetrahedra[second];
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      const squeeze = axis === layer?.axis ? squeezeOf(layer, this.volumes[first >> 2]) : 1;
      square += (squeeze * (points[p + axis] - points[q + axis])) ** 2;
    }
    return square;
  }

  /** Of a side's angle at its corner k. */
  cotangent(side: number, k: number): number {
    const { points, tetrahedra } = this.subdomain;
    const corners = cornersOfSide(tetrahedra, side);
    const [o, p, q] = [k, k + 1, k + 2].map((corner) => 3 * corners[corner % 3]);
    let product = 0;
    for (let axis = 0; axis < 3; axis++)
      product += (points[p + axis] - points[o + axis]) * (points[q + axis] - points[o + axis]);
    return product / (2 * this.sizeOf(side));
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
    return this.pointsOnSides(new Int32Array(this.subdomain.cells.owned).map((_, cell) => this.sidesOfCell[2 * cell]));
  }

  /** Of the owned vertices, each at the place where its first tetrahedron sees it. */
  vertexPositions(): Float64Array {
    const { points, tetrahedra, vertices, activeTetrahedra } = this.subdomain;
    const out = new Float64Array(3 * vertices.owned);
    for (let side = 4 * activeTetrahedra - 1; side >= 0; side--) {
      const vertex = this.vertexOfSide[side];
      for (let axis = 0; vertex < vertices.owned && axis < 3; axis++)
        out[3 * vertex + axis] = points[3 * tetrahedra[side] + axis];
    }
    return out;
  }

  /** For each vertex, the sides opposite it among the first `count` tetrahedra: sides[starts[v]] up to starts[v + 1]. */
  sidesOppositeVertices(count: number): { starts: Int32Array; sides: Int32Array } {
    const { vertexOfSide } = this;
    const starts = new Int32Array(this.vertexVolumes.length + 1);
    const sides = new Int32Array(4 * count);
    for (let side = 0; side < sides.length; side++) starts[vertexOfSide[side] + 1]++;
    for (let vertex = 1; vertex < starts.length; vertex++) starts[vertex] += starts[vertex - 1];
    const next = starts.slice();
    for (let side = 0; side < sides.length; side++) sides[next[vertexOfSide[side]]++] = side;
    return { starts, sides };
  }

  /** The same face seen from the other tetrahedron, or −1. */
  twinOf(side: number): number {
    const at = 2 * this.cellOfSide[side];
    return this.sidesOfCell[at] === side ? this.sidesOfCell[at + 1] : this.sidesOfCell[at];
  }

  /** The side of tetrahedron t that lies opposite a vertex. */
  sideOpposite(t: number, vertex: number): number {
    let side = 4 * t;
    while (this.vertexOfSide[side] !== vertex) side++;
    return side;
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

  private pairSides(cellCount: number): Int32Array {
    const { tetrahedronIds } = this.subdomain;
    const sides = new Int32Array(2 * cellCount).fill(-1);
    for (let side = 0; side < this.cellOfSide.length; side++) {
      const at = 2 * this.cellOfSide[side];
      const leads = sides[at] < 0 || tetrahedronIds[side >> 2] < tetrahedronIds[sides[at] >> 2];
      sides[at + 1] = leads ? sides[at] : side;
      if (leads) sides[at] = side;
    }
    return sides;
  }

  /** A boundary cell is its own neighbour on the missing side. */
  private linkNeighbours(rowOffsets: Uint8Array): void {
    const { sidesOfCell, cellOfSide, neighbours } = this;
    for (let at = 0; at < neighbours.length / 3; at++) {
      const side = sidesOfCell[at];
      if (side >= 0) rowOffsets[side] = 3 * (at & 1);
      for (let k = 0; k < 3; k++)
        neighbours[3 * at + k] = side < 0 ? at >> 1 : cellOfSide[(side & ~3) + FACE_CORNERS[3 * (side & 3) + k]];
    }
  }

  /** Galerkin: −S_a·S_b / |T|. Two-point: η·d / |d|², with d = (V_a − V_b)/3 between the nodes and η·d = |T|/2. */
  private fillConductances(conductances: Float64s, orthogonal: boolean): void {
    const { activeTetrahedra } = this.subdomain;
    for (let t = 0; t < activeTetrahedra; t++) {
      for (let k = 0; k < 6; k++) {
        const a = 4 * t + INTERFACE_FACES[2 * k];
        const b = 4 * t + INTERFACE_FACES[2 * k + 1];
        conductances[6 * t + k] = orthogonal
          ? (4.5 * this.volumes[t]) / this.edgeSquare(a, b)
          : -this.areaProduct(a, b) / this.volumes[t];
      }
    }
  }

  /**
   * For each side and each of its corners: the cell opposite that corner in the neighbouring tetrahedron, and the
   * corner's barycentric weight, there, of this tetrahedron's centre. On the boundary, and where a weight is
   * too large, it is its own neighbour, which keeps linear fields exact.
   * The weights only shape a slope, so single precision does for them.
   */
  private fillUpwindStencils(cells: Int32s, weights: Float32s): void {
    for (let side = 0; side < 4 * this.subdomain.activeTetrahedra; side++) {
      const twin = this.twinOf(side);
      if (twin < 0 || this.fillStencil(side, twin >> 2, cells, weights) > LARGEST_WEIGHT) {
        this.fillStencil(side, side >> 2, cells, weights);
      }
    }
  }

  /** Returns the largest weight. */
  private fillStencil(side: number, neighbour: number, cells: Int32s, weights: Float32s): number {
    const { points, tetrahedra } = this.subdomain;
    const { areas, volumes, vertexOfSide, cellOfSide } = this;
    const first = side & ~3;
    // From the face's centre, which has the weights 1/3, to B: an offset that a periodic shift does not change.
    const apex = 3 * tetrahedra[side];
    const p = 3 * tetrahedra[first + ((side + 1) & 3)];
    const q = 3 * tetrahedra[first + ((side + 2) & 3)];
    const r = 3 * tetrahedra[first + ((side + 3) & 3)];
    const factor = 1 / (36 * volumes[neighbour]);
    const x = factor * (points[p] + points[q] + points[r] - 3 * points[apex]);
    const y = factor * (points[p + 1] + points[q + 1] + points[r + 1] - 3 * points[apex + 1]);
    const z = factor * (points[p + 2] + points[q + 2] + points[r + 2] - 3 * points[apex + 2]);
    let largest = 0;
    for (let k = 0; k < 3; k++) {
      const there = this.sideOpposite(neighbour, vertexOfSide[first + FACE_CORNERS[3 * (side & 3) + k]]);
      cells[3 * side + k] = cellOfSide[there];
      weights[3 * side + k] = 1 / 3 + areas[3 * there] * x + areas[3 * there + 1] * y + areas[3 * there + 2] * z;
      largest = Math.max(largest, Math.abs(weights[3 * side + k]));
    }
    return largest;
  }
}
