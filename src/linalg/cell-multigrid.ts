// The system of kernels/assembly/relaxation.ts. Its coarse levels are plain aggregates within each rank, so they
// need no messages; only the sweeps on the finest level see the neighbours.
import type { Halo } from '../comm/halo.js';
import type { Workspace } from '../kernels/workspace.js';
import { aggregate } from './aggregation.js';

/** Cells whose correction must be normal to a vector. */
export interface Slips {
  /** Per cell, its place among the normals, or −1. */
  places?: Int32Array;
  normals: Float32Array;
}

interface Level {
  count: number;
  starts?: Int32Array;
  columns: Int32Array;
  couplings: Float32Array;
  inverses: Float32Array;
  /** The excess while the system is prepared, and the right-hand side after that. */
  b: Float32Array;
  x: Float32Array;
  coarse?: { level: Level; aggregates: Int32Array; slots: Int32Array; mirrors: Int32Array; factors: Float32Array };
}

const COARSEST = 40;
const STRENGTH = 0.25;
/** Below this stiffness the sweeps alone do as well. */
const STIFF = 6;

/** Adds the levels below one whose couplings hold minus the strength of each tie. */
function coarsen(fine: Level, space: Workspace): void {
  const { count, columns, couplings } = fine;
  const starts = fine.starts ?? new Int32Array(count + 1).map((_, i) => 6 * i);
  const found = aggregate({ starts, columns, values: couplings }, STRENGTH);
  let coarseCount = found.count;
  const aggregates = space.adopt(found.aggregates);
  for (let i = 0; i < count; i++) if (aggregates[i] < 0) aggregates[i] = coarseCount++;
  if (count <= COARSEST || coarseCount > 0.7 * count) return;

  const heads = new Int32Array(coarseCount).fill(-1);
  const nextMember = found.aggregates;
  for (let i = count - 1; i >= 0; i--) {
    nextMember[i] = heads[aggregates[i]];
    heads[aggregates[i]] = i;
  }
  // Slot 0 takes the entries that stay inside an aggregate or leave the rank.
  const slots = space.int32(starts[count]);
  const coarseStarts = space.int32(coarseCount + 1).fill(1);
  const coarseColumns = new Int32Array(starts[count] + 1);
  const slotOfColumn = new Int32Array(coarseCount);
  let entries = 1;
  for (let row = 0; row < coarseCount; row++) {
    for (let i = heads[row]; i >= 0; i = nextMember[i]) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const column = columns[k] < count ? aggregates[columns[k]] : row;
        if (column === row) continue;
        if (slotOfColumn[column] < coarseStarts[row]) coarseColumns[(slotOfColumn[column] = entries++)] = column;
        slots[k] = slotOfColumn[column];
      }
    }
    coarseStarts[row + 1] = entries;
  }
  const mirrors = space.int32(entries);
  for (let row = 0; row < coarseCount; row++) {
    for (let k = coarseStarts[row]; k < coarseStarts[row + 1]; k++) {
      let mirror = coarseStarts[coarseColumns[k]];
      while (coarseColumns[mirror] !== row) mirror++;
      mirrors[k] = mirror;
    }
  }
  const [inverses, b, x] = [0, 1, 2].map(() => space.float32(4 * coarseCount));
  const level = {
    count: coarseCount,
    starts: coarseStarts,
    columns: space.adopt(coarseColumns.subarray(0, entries)),
    couplings: space.float32(entries),
    inverses,
    b,
    x,
  };
  // Constant pieces overstate diffusion about twofold, but only along the strong ties, across which they have grown.
  const factors = space.float32(entries);
  for (let i = 0; i < count; i++) {
    let strongest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) if (couplings[k] < strongest) strongest = couplings[k];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      level.couplings[slots[k]] += couplings[k];
      factors[slots[k]] += couplings[k] < STRENGTH * strongest ? couplings[k] / 2 : couplings[k];
    }
  }
  for (let k = 1; k < entries; k++) {
    const mirror = mirrors[k];
    if (mirror < k) continue;
    // Of the two sides' views, the one that weakens less.
    const kept = Math.min(factors[k], factors[mirror]);
    factors[k] = kept / level.couplings[k] || 1;
    level.couplings[k] = level.couplings[mirror] = kept;
  }
  fine.coarse = { level, aggregates, slots, mirrors, factors };
  coarsen(level, space);
}

/** Fill `couplings` and `excess`, and `prepare`. Then, as often as needed, fill `rhs`, `solve`, and read `correction`. */
export class CellMultigrid {
  readonly couplings: Float32Array;
  readonly excess: Float32Array;
  readonly rhs: Float32Array;
  readonly correction: Float32Array;
  private readonly finest: Level;
  private readonly noSlips: Slips;
  private slips: Slips;
  private useCoarse = false;

  /** `fillStrengths` writes how firmly diffusion ties each cell to its six neighbours. */
  constructor(
    private readonly space: Workspace,
    private readonly halo: Halo,
    neighbours: Int32Array,
    fillStrengths: (couplings: Float32Array) => void,
  ) {
    const [inverses, b, x] = [0, 1, 2].map(() => space.float32(4 * halo.count));
    this.couplings = space.float32(6 * halo.count);
    this.excess = this.rhs = b;
    this.correction = x;
    this.finest = { count: halo.owned, columns: neighbours, couplings: this.couplings, inverses, b, x };
    this.slips = this.noSlips = { normals: space.float32(0) };
    fillStrengths(this.couplings);
    for (let k = 0; k < neighbours.length; k++) this.couplings[k] *= -1;
    coarsen(this.finest, space);
  }

  /** With `sweepsOnly`, an M-matrix keeps a positive solution positive. */
  prepare({ slips = this.noSlips, sweepsOnly = false }: { slips?: Slips; sweepsOnly?: boolean }): void {
    const { kernels } = this.space;
    this.slips = slips;
    const invert = (level: Level): number =>
      kernels.invertDiagonal(level.count, level.starts, level.couplings, level.b, level.inverses);
    this.useCoarse = invert(this.finest) > STIFF && !sweepsOnly;
    for (let fine = this.finest; this.useCoarse && fine.coarse; fine = fine.coarse.level) {
      const { level, aggregates, slots, mirrors, factors } = fine.coarse;
      const { places, normals } = this.slipsOf(fine);
      kernels.coarsenRows(
        fine.count,
        fine.starts,
        fine.columns,
        fine.couplings,
        fine.b,
        fine.inverses,
        places,
        normals,
        aggregates,
        slots,
        level.couplings.fill(0),
        level.b.fill(0),
      );
      kernels.weakenDiffusion(mirrors.length, mirrors, factors, level.couplings);
      invert(level);
    }
  }

  /** Starts from zero, and leaves the ghosts of the correction up to date. One message a neighbour for each cycle. */
  async solve(cycles: number): Promise<void> {
    this.correction.fill(0);
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (this.useCoarse) this.cycle(this.finest);
      else this.sweepBothWays(this.finest);
      await this.halo.update(this.correction, 4);
    }
  }

  private slipsOf(level: Level): Slips {
    return level === this.finest ? this.slips : this.noSlips;
  }

  private sweep(level: Level, forward: boolean): void {
    const { places, normals } = this.slipsOf(level);
    this.space.kernels.relax(
      forward,
      level.count,
      level.starts,
      level.columns,
      level.couplings,
      level.inverses,
      level.b,
      places,
      normals,
      level.x,
    );
  }

  private sweepBothWays(level: Level): void {
    this.sweep(level, true);
    this.sweep(level, false);
  }

  private cycle(fine: Level): void {
    if (!fine.coarse) return this.sweepBothWays(fine);
    const { kernels } = this.space;
    const { level, aggregates } = fine.coarse;
    const { places, normals } = this.slipsOf(fine);
    // The coarse levels are cheap, and their crude pieces gain from a second sweep.
    if (fine !== this.finest) this.sweep(fine, false);
    this.sweep(fine, true);
    kernels.restrictResidual(
      fine.count,
      fine.starts,
      fine.columns,
      fine.couplings,
      fine.inverses,
      fine.b,
      places,
      normals,
      fine.x,
      aggregates,
      level.b.fill(0),
    );
    level.x.fill(0);
    this.cycle(level);
    kernels.addCoarseCorrection(fine.count, fine.inverses, places, normals, aggregates, level.x, fine.x);
    this.sweep(fine, false);
    if (fine !== this.finest) this.sweep(fine, true);
  }
}
