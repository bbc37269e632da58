import { reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Halo } from '../comm/halo.js';
import type { Float32s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { type Level, addCoarseLevels } from './cell-levels.js';

/** Cells whose correction must be normal to a vector. */
export interface Slips {
  /** Per cell, ghosts included: its place among the normals, or −1. */
  places?: Int32s;
  normals: Float32s;
}

/** Below this stiffness the sweeps alone do as well. */
const STIFF = 6;

/**
 * Solves the system of kernels/assembly/relaxation.ts roughly. Fill `couplings` and `excess`, and `prepare`. Then,
 * as often as needed, fill `rhs`, `solve`, and read `correction`.
 */
export class CellMultigrid {
  readonly couplings: Float32s;
  readonly excess: Float32s;
  readonly rhs: Float32s;
  readonly correction: Float32s;
  private readonly finest: Level;
  private readonly noSlips: Slips;
  private slips: Slips;
  /** The first level that is soft enough for sweeps alone. */
  private deepest: Level;

  constructor(
    private readonly comm: Communicator,
    private readonly space: Workspace,
    halo: Halo,
    neighbours: Int32s,
    /** Room for eight singles a cell, which holds the excess or the right-hand side, and then the correction. */
    scratch: Float32s,
  ) {
    const [inverses, b, x] = [
      space.float32(4 * halo.count),
      scratch.subarray(0, 4 * halo.count),
      scratch.subarray(4 * halo.count),
    ];
    this.couplings = space.float32(6 * halo.count);
    this.excess = this.rhs = b;
    this.correction = x;
    this.deepest = this.finest = {
      count: halo.owned,
      halo,
      columns: neighbours,
      couplings: this.couplings,
      inverses,
      b,
      x,
    };
    this.slips = this.noSlips = { normals: space.float32(0) };
  }

  /** Call once, with `couplings` holding how firmly diffusion ties each cell to its six neighbours. */
  async buildLevels(): Promise<void> {
    const { couplings } = this;
    for (let k = 0; k < couplings.length; k++) couplings[k] = -couplings[k];
    await addCoarseLevels(this.finest, this.comm, this.space);
  }

  /** With `sweepsOnly`, an M-matrix keeps a positive solution positive. */
  async prepare({ slips = this.noSlips, sweepsOnly = false }: { slips?: Slips; sweepsOnly?: boolean }): Promise<void> {
    const { kernels } = this.space;
    this.slips = slips;
    for (let fine = this.finest; ; fine = fine.coarse.level) {
      this.deepest = fine;
      const stiffness = kernels.invertDiagonal(
        fine.count,
        fine.starts,
        fine.columns,
        fine.couplings,
        fine.b,
        fine.inverses,
      );
      if (sweepsOnly || !fine.coarse) return;
      const { sums } = await reduce(this.comm, [stiffness, fine.count]);
      if (!(sums[0] > STIFF * sums[1])) return;
      if (fine === this.finest) await fine.halo.update(fine.inverses, 4);
      const { level, aggregates, slots, mirrors, factors } = fine.coarse;
      const { places, normals } = this.slipsOf(fine);
      kernels.coarsenRows({
        count: fine.count,
        starts: fine.starts,
        columns: fine.columns,
        couplings: fine.couplings,
        excess: fine.b,
        inverses: fine.inverses,
        slips: places,
        normals,
        aggregates,
        slots,
        coarseStarts: level.starts!,
        coarseCouplings: level.couplings.fill(0),
        coarseExcess: level.b.fill(0),
      });
      kernels.weakenDiffusion(mirrors.length, mirrors, factors, level.couplings);
    }
  }

  /** Starts from zero, and leaves the ghosts of the correction up to date. */
  async solve(cycles: number): Promise<void> {
    this.correction.fill(0);
    for (let cycle = 0; cycle < cycles; cycle++) await this.cycle(this.finest);
  }

  private slipsOf(level: Level): Slips {
    return level === this.finest ? this.slips : this.noSlips;
  }

  private sweep(level: Level, forward: boolean): void {
    const { places, normals } = this.slipsOf(level);
    this.space.kernels.relax({
      forward,
      count: level.count,
      starts: level.starts,
      columns: level.columns,
      couplings: level.couplings,
      inverses: level.inverses,
      b: level.b,
      slips: places,
      normals,
      x: level.x,
    });
  }

  /** The coarse levels are cheap, and their crude pieces gain from a second sweep before and after. */
  private async cycle(fine: Level): Promise<void> {
    const { kernels } = this.space;
    const twice = fine !== this.finest;
    if (twice) this.sweep(fine, false);
    this.sweep(fine, true);
    if (fine !== this.deepest && fine.coarse) {
      const { level, aggregates } = fine.coarse;
      const { places, normals } = this.slipsOf(fine);
      await fine.halo.update(fine.x, 4);
      kernels.restrictResidual({
        count: fine.count,
        starts: fine.starts,
        columns: fine.columns,
        couplings: fine.couplings,
        inverses: fine.inverses,
        b: fine.b,
        slips: places,
        normals,
        x: fine.x,
        aggregates,
        coarseB: level.b.fill(0),
      });
      level.x.fill(0);
      await this.cycle(level);
      kernels.addCoarseCorrection({
        count: aggregates.length,
        inverses: fine.inverses,
        slips: places,
        normals,
        aggregates,
        coarseX: level.x,
        x: fine.x,
      });
    }
    this.sweep(fine, false);
    if (twice) this.sweep(fine, true);
    await fine.halo.update(fine.x, 4);
  }
}
