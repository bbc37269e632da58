import { allGather, concatenate } from '../../comm/collectives.js';
import { FACE_CORNERS, cornersOfSide } from '../../mesh/mesh.js';
import type { Context } from '../context.js';

/** A face's global number and area, and for each corner its owner, its place there and its conductance. */
const RECORD = 11;

/** A local vertex as every rank knows it: its owner, and its place there. */
function homeOf({ comm, subdomain: { vertices } }: Context, vertex: number): number[] {
  const ghost = vertex - vertices.owned;
  return ghost < 0 ? [comm.rank, vertex] : [vertices.ghostOwners[ghost], vertices.ghostPlaces[ghost]];
}

/** 2 cot of a side's angle at its corner k. In a plane flow, derivatives across the layer take its local thickness. */
function conductanceAt({ geometry, kernels }: Context, side: number, k: number): number {
  const corner = (n: number): number => (side & ~3) + FACE_CORNERS[3 * (side & 3) + ((k + n) % 3)];
  const [a, opposite, b] = [0, 1, 2].map((n) => kernels.edgeSquare(corner(n), corner(n + 1)));
  const product = (a + b - opposite) / 2;
  return (4 * geometry.sizeOf(side) * product) / (a * b - product ** 2);
}

function edgeKey(homes: Iterable<number>[]): string {
  return homes
    .map((home) => [...home].join(' '))
    .sort()
    .join();
}

/** A patch's triangles, whole on every rank and in an order that does not depend on the rank count. */
export class PatchMesh {
  /** Three a face, each opposite a corner. */
  readonly edges: Int32Array;
  readonly areas: Float64Array;
  /** Per corner, 2 cot of its angle: what ties the two edges that meet there. */
  readonly conductances: Float64Array;
  /** The face of each local side. */
  readonly faceOfSide: Int32Array;
  private readonly numbers = new Map<string, number>();

  private constructor(
    private readonly context: Context,
    records: Float64Array[],
    localIds: Int32Array,
  ) {
    records.sort((a, b) => a[0] - b[0]);
    const corner = (face: number, k: number): Float64Array => records[face].subarray(2 + 3 * (k % 3), 5 + 3 * (k % 3));
    this.areas = Float64Array.from(records, (record) => record[1]);
    this.conductances = new Float64Array(3 * records.length).map((_, k) => corner(Math.floor(k / 3), k)[2]);
    this.edges = new Int32Array(3 * records.length).map((_, k) => {
      const key = edgeKey([k + 1, k + 2].map((end) => corner(Math.floor(k / 3), end).subarray(0, 2)));
      if (!this.numbers.has(key)) this.numbers.set(key, this.numbers.size);
      return this.numbers.get(key)!;
    });
    const faceOfId = new Map(records.map(([id], face) => [id, face]));
    this.faceOfSide = localIds.map((id) => faceOfId.get(id)!);
  }

  static async gather(context: Context, sides: Int32Array, owned: number): Promise<PatchMesh> {
    const { comm, subdomain, geometry } = context;
    const ids = sides.map((side) => 4 * subdomain.tetrahedronIds[side >> 2] + (side & 3));
    const own = Array.from(sides.subarray(0, owned), (side, n) => [
      ids[n],
      geometry.sizeOf(side),
      ...cornersOfSide(geometry.vertexOfSide, side).flatMap((vertex, k) => [
        ...homeOf(context, vertex),
        conductanceAt(context, side, k),
      ]),
    ]);
    const all = concatenate(await allGather(comm, own.flat()));
    const records = Array.from({ length: all.length / RECORD }, (_, n) => all.subarray(RECORD * n, RECORD * (n + 1)));
    return new PatchMesh(context, records, ids);
  }

  get edgeCount(): number {
    return this.numbers.size;
  }

  /** The patch's edges that a local side has. */
  edgesOf(side: number): number[] {
    const homes = cornersOfSide(this.context.geometry.vertexOfSide, side).map((vertex) => homeOf(this.context, vertex));
    return homes.flatMap((home, k) => this.numbers.get(edgeKey([home, homes[(k + 1) % 3]])) ?? []);
  }

  /** From values on the edges, their means on the faces. */
  onFaces(values: Float64Array): Float64Array {
    const { edges } = this;
    return this.areas.map(
      (_, face) => (values[edges[3 * face]] + values[edges[3 * face + 1]] + values[edges[3 * face + 2]]) / 3,
    );
  }
}
