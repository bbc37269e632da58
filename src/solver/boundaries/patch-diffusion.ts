import { type Communicator, inProcessCommunicators } from '../../comm/communicator.js';
import { Halo } from '../../comm/halo.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Stretch, Workspace } from '../../kernels/workspace.js';
import { ConjugateGradients } from '../../linalg/conjugate-gradients.js';
import { PackedMatrix } from '../../linalg/matrix.js';
import type { PatchMesh } from './patch-mesh.js';

const TOLERANCE = 1e-6;

/** rate × w − ∇·(ν ∇w) = f on a patch, by Crouzeix-Raviart elements like those of the velocity. Every rank solves all of it. */
export class PatchDiffusion {
  /** The lumped mass. */
  readonly masses: Float64Array;
  private readonly rows: { starts: Int32s; columns: Int32s; values: Float64s; diagonal: Float64s };
  /** Per corner, the two entries between its edges. */
  private readonly entries: Int32Array;
  private readonly inverses: Float64s;
  private readonly rhs: Float64s;
  private readonly unknowns: Float64s;
  private readonly solver: ConjugateGradients;
  /** The rows as last packed, and where they lie. */
  private offDiagonal!: PackedMatrix;
  private readonly memory: Stretch[] = [];

  private constructor(
    private readonly space: Workspace,
    comm: Communicator,
    halo: Halo,
    private readonly mesh: PatchMesh,
  ) {
    const { edgeCount: count, edges, areas } = mesh;
    const { kernels } = space;
    // Each face has entries of its own, so a row has two for each face at its edge.
    const starts = space.int32(count + 1);
    this.masses = new Float64Array(count);
    edges.forEach((edge, k) => {
      starts[edge + 1] += 2;
      this.masses[edge] += areas[Math.floor(k / 3)] / 3;
    });
    for (let edge = 0; edge < count; edge++) starts[edge + 1] += starts[edge];
    const next = starts.slice();
    const columns = space.int32(starts[count]);
    this.entries = new Int32Array(columns.length).map((_, k) => {
      const [row, column] = this.edgesAt(k >> 1, k & 1);
      columns[next[row]] = column;
      return next[row]++;
    });
    this.rows = { starts, columns, values: space.float64(columns.length), diagonal: space.float64(count) };
    [this.inverses, this.rhs, this.unknowns] = [0, 1, 2].map(() => space.float64(count));
    const multiply = async (x: Float64s, out: Float64s): Promise<void> => {
      kernels.multiplyEach(count, this.rows.diagonal, x, out);
      this.offDiagonal.addProduct(x, out);
    };
    this.solver = new ConjugateGradients(comm, space, { halo, multiply }, (b, x) =>
      kernels.multiplyEach(count, b, this.inverses, x),
    );
  }

  static async create(space: Workspace, mesh: PatchMesh): Promise<PatchDiffusion> {
    const [comm] = inProcessCommunicators(1);
    const none = new Int32Array();
    const halo = await Halo.create(comm, space, { owned: mesh.edgeCount, ghostOwners: none, ghostPlaces: none });
    return new PatchDiffusion(space, comm, halo, mesh);
  }

  /**
   * Improves w from the values that it has, and keeps those of the `held` edges.
   * `viscosities` is by face, and `source` by edge.
   */
  async solve(
    w: Float64Array,
    equation: { rate: number; viscosities: Float64Array; held: Uint8Array; source(edge: number): number },
  ): Promise<void> {
    const { rate, viscosities, held, source } = equation;
    const { masses, rhs, unknowns, entries } = this;
    const { values, diagonal } = this.rows;
    masses.forEach((mass, edge) => {
      diagonal[edge] = rate * mass;
      rhs[edge] = held[edge] ? 0 : mass * source(edge);
      unknowns[edge] = held[edge] ? 0 : w[edge];
    });
    for (let k = 0; k < entries.length; k++) {
      const [row, column] = this.edgesAt(k >> 1, k & 1);
      const conductance = viscosities[Math.floor(k / 6)] * this.mesh.conductances[k >> 1];
      diagonal[row] += conductance;
      values[entries[k]] = held[row] || held[column] ? 0 : -conductance;
      if (held[column] && !held[row]) rhs[row] += conductance * w[column];
    }
    diagonal.forEach((value, edge) => (this.inverses[edge] = 1 / value));
    this.offDiagonal = await this.space.rebuild(this.memory, async () => new PackedMatrix(this.space, this.rows));
    await this.solver.solve(
      rhs,
      unknowns,
      { relative: TOLERANCE },
      rhs.every((value) => value === 0),
    );
    unknowns.forEach((value, edge) => held[edge] || (w[edge] = value));
  }

  /** The two edges that meet at a corner, one way or the other. */
  private edgesAt(corner: number, reversed: number): [number, number] {
    const { edges } = this.mesh;
    const first = corner - (corner % 3);
    return [edges[first + ((corner + 1 + reversed) % 3)], edges[first + ((corner + 2 - reversed) % 3)]];
  }
}
