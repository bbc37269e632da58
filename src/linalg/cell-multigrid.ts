import { allGatherInto, reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Halo } from '../comm/halo.js';
import { Pile } from '../comm/pile.js';
import type { Bytes, Float32s, Float64s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { addCoarseLevels } from './cell-levels.js';
import { type Coarse, type Level, linksOf, twinOf } from './level.js';
import { gatherRightHandSide, joinMatrix, packMatrix, takeCorrection } from './whole-level.js';

/** Cells whose correction must be normal to a vector. */
export interface Slips {
  /** Per cell, ghosts included: its place among the normals, or −1. */
  places?: Int32s;
  normals: Float32s;
}

/** Below this stiffness the sweeps alone do as well. */
const STIFF = 6;
/** Small cells need more of them. So a block of so many rows gets another pair for each unit of its own stiffness. */
const STIFF_BLOCKS = { block: 1024, unit: 1.5, mostPairs: 3 };
/** Rows a rank. */
const [THIN_ROWS, AMPLE_ROWS] = [100, 5000];

/**
 * The fewer rows a rank has, the more an exchange costs beside a sweep. An ample level exchanges before its residual
 * is taken and again at the end. Any other leaves out the second, and sweeps twice as often to make up for it.
 */
function isAmple({ comm: { size }, total }: Level): boolean {
  return size === 1 || total >= AMPLE_ROWS * size;
}

/** A thin level sweeps only on the way up, and so needs no exchange at all. */
function isThin({ comm: { size }, total }: Level): boolean {
  return size > 1 && total < THIN_ROWS * size;
}

/**
 * Solves the system of kernels/assembly/relaxation.ts roughly. Fill `couplings` and `excess`, and `prepare`. Then,
 * as often as needed, fill `rhs`, `solve`, and read `correction`.
 */
export class CellMultigrid {
  readonly couplings: Float32s;
  readonly excess: Float32s;
  readonly rhs: Float32s;
  readonly correction: Float32s;
  private readonly noSlips: Slips;
  private slips: Slips;
  /** The first level that is soft enough for sweeps alone. */
  private deepest: Level;
  /** For each cell that another rank reads, a bit for each component that it was last told is prescribed. */
  private readonly toldPrescribed: Bytes;
  private readonly shared: Int32s;
  private readonly blockStiffnesses: Float32s;
  private readonly gathered = new Pile();

  private constructor(
    private readonly space: Workspace,
    private readonly finest: Level,
  ) {
    [this.couplings, this.excess, this.rhs, this.correction] = [finest.couplings, finest.excess, finest.b, finest.x];
    this.deepest = finest;
    this.blockStiffnesses = space.float32(Math.ceil(finest.count / STIFF_BLOCKS.block));
    this.shared = space.adopt(finest.halo.shared);
    this.toldPrescribed = space.uint8(this.shared.length).fill(255);
    this.slips = this.noSlips = { normals: space.float32(0) };
  }

  /** `scratch` has room for eight singles a cell, and holds the right-hand side and then the correction. */
  static create(
    comm: Communicator,
    space: Workspace,
    halo: Halo,
    neighbours: Int32s,
    scratch: Float32s,
  ): CellMultigrid {
    const x = scratch.subarray(4 * halo.count);
    return new CellMultigrid(space, {
      comm,
      count: halo.owned,
      total: Infinity,
      halo,
      columns: neighbours,
      links: linksOf(space, neighbours, x),
      couplings: space.float32(6 * halo.count),
      excess: space.float32(4 * halo.count),
      inverses: space.float32(4 * halo.count),
      b: scratch.subarray(0, 4 * halo.count),
      x,
    });
  }

  /** Another matrix on the same levels and vectors. */
  twin(): CellMultigrid {
    return new CellMultigrid(this.space, twinOf(this.finest, this.space));
  }

  /** Call once, with `couplings` holding how firmly diffusion ties each cell to its six neighbours. */
  async buildLevels(volumes: Float64s): Promise<void> {
    this.space.kernels.startLevels(this.finest.count, volumes, this.couplings, this.excess);
    await addCoarseLevels(this.finest, this.space);
  }

  async prepare(slips = this.noSlips): Promise<void> {
    const { finest } = this;
    const { kernels } = this.space;
    this.slips = slips;
    this.deepest = finest;
    const stiffness = this.invertDiagonal(finest);
    if (!finest.coarse) return;
    const { shared, toldPrescribed } = this;
    const changes = kernels.comparePrescribed(shared.length, shared, finest.inverses, false, toldPrescribed);
    const { sums } = await reduce(finest.comm, [stiffness, finest.count, changes]);
    if (!(sums[0] > STIFF * sums[1]))
      return kernels.findBlockStiffnesses(
        finest.count,
        STIFF_BLOCKS.block,
        finest.excess,
        finest.inverses,
        this.blockStiffnesses,
      );
    if (changes > 0) kernels.comparePrescribed(shared.length, shared, finest.inverses, true, toldPrescribed);
    // Of the ghosts' inverses, the coarse levels need to know only which are zero.
    if (sums[2] > 0) await finest.halo.update(finest.inverses, 4);
    await this.prepareBelow(finest);
  }

  /** Starts from zero, and leaves the ghosts of the correction up to date. */
  async solve(cycles: number): Promise<void> {
    const { finest } = this;
    this.space.clear(this.correction);
    // Above a level that leaves out exchanges, so does this one, between its cycles.
    const eager = finest === this.deepest || isAmple(finest.coarse!.level);
    for (let cycle = 1; cycle <= cycles; cycle++) {
      // A sweep must come first: the coarse levels would over-correct a rough residual, and thin cells then diverge.
      this.sweep(finest, true);
      if (finest !== this.deepest) {
        await finest.halo.update(finest.x, 4);
        await this.correct(finest, finest.coarse!, false);
      }
      this.sweep(finest, false);
      if (finest === this.deepest && cycle === 1) this.sweepStiffBlocks();
      if (eager || cycle === cycles) await finest.halo.update(finest.x, 4);
    }
  }

  /** Smooths the correction with ties that the matrix left out. It overwrites `rhs`. */
  async filter(filter: Float32s, sidesOfCell: Int32s): Promise<void> {
    const { count, links, couplings, inverses, halo, b, x } = this.finest;
    const { places: slips, normals } = this.slips;
    this.space.copy(x, b);
    for (const forward of [true, false]) {
      this.space.kernels.filterCorrection({
        forward,
        count,
        links,
        sidesOfCell,
        filter,
        couplings,
        inverses,
        b,
        slips,
        normals,
        x,
      });
      await halo.update(x, 4);
    }
  }

  /** Prepares all the levels below a stiff one that the same ranks share, so that one collective can judge them all. */
  private async prepareBelow(top: Level): Promise<void> {
    const levels: Level[] = [];
    const stiffnesses: number[] = [];
    let last = top;
    while (last.coarse) {
      last = this.coarsen(last);
      if (last.whole) break;
      levels.push(last);
      stiffnesses.push(this.invertDiagonal(last));
    }
    const parts = await allGatherInto(this.gathered, top.comm, [stiffnesses, ...(last.whole ? packMatrix(last) : [])]);
    for (const [n, level] of levels.entries()) {
      this.deepest = level;
      if (!(parts.reduce((sum, part) => sum + part[n], 0) > STIFF * level.total)) return;
    }
    if (!last.whole) return;
    const { level } = last.whole;
    joinMatrix(
      parts.map((part) => part.subarray(levels.length)),
      level,
    );
    this.deepest = level;
    if (this.invertDiagonal(level) > STIFF * level.total) await this.prepareBelow(level);
  }

  private invertDiagonal({ count, starts, columns, couplings, excess, inverses }: Level): number {
    return this.space.kernels.invertDiagonal(count, starts, columns, couplings, excess, inverses);
  }

  private coarsen(fine: Level): Level {
    const { kernels } = this.space;
    const { level, aggregates, targets, pairs, factors } = fine.coarse!;
    const { places, normals } = this.slipsOf(fine);
    // The correction is not needed yet.
    kernels.markPrescribed(fine.halo.count, fine.inverses, fine.x);
    kernels.coarsenRows({
      count: fine.count,
      starts: fine.starts,
      links: fine.links,
      couplings: fine.couplings,
      excess: fine.excess,
      marks: fine.x,
      slips: places,
      normals,
      aggregates,
      targets,
      coarseCouplings: this.space.clear(level.couplings),
      coarseExcess: this.space.clear(level.excess),
    });
    kernels.weakenDiffusion(factors.length, pairs, factors, level.couplings);
    return level;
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
      links: level.links,
      couplings: level.couplings,
      inverses: level.inverses,
      b: level.b,
      slips: places,
      normals,
      x: level.x,
    });
  }

  private sweepStiffBlocks(): void {
    const { finest, blockStiffnesses: stiffnesses } = this;
    const { places: slips, normals } = this.slips;
    this.space.kernels.relaxStiffBlocks({ ...finest, ...STIFF_BLOCKS, stiffnesses, slips, normals });
  }

  /** On a coarse level, from zero. */
  private async cycle(level: Level): Promise<void> {
    if (level === this.deepest) {
      this.smooth(level);
    } else if (isThin(level)) {
      await this.correct(level, level.coarse!, true);
    } else {
      this.smooth(level);
      await level.halo.update(level.x, 4);
      await this.correct(level, level.coarse!, false);
    }
    this.smooth(level);
  }

  /** From zero. The ghosts are left up to date, or short of only the last sweeps. */
  private async solveCoarse(level: Level): Promise<void> {
    if (level.whole) {
      await gatherRightHandSide(level, level.whole.level, this.gathered);
      await this.solveCoarse(level.whole.level);
      return takeCorrection(level, level.whole);
    }
    this.space.clear(level.x);
    await this.cycle(level);
    if (level === this.deepest || isAmple(level)) await level.halo.update(level.x, 4);
  }

  /** The coarse levels are cheap, and their crude pieces gain from more sweeps. */
  private smooth(level: Level): void {
    for (let pairs = isAmple(level) ? 1 : 2; pairs > 0; pairs--) {
      this.sweep(level, false);
      this.sweep(level, true);
    }
  }

  private async correct(fine: Level, { level, aggregates }: Coarse, fromZero: boolean): Promise<void> {
    const { kernels } = this.space;
    const { count, starts, links, couplings, excess, inverses, b, x } = fine;
    const { places: slips, normals } = this.slipsOf(fine);
    const common = { inverses, slips, normals, aggregates };
    const coarseB = this.space.clear(level.b);
    if (fromZero) kernels.restrictRightHandSide({ ...common, count, b, coarseB });
    else kernels.restrictResidual({ ...common, count, starts, links, couplings, excess, b, x, coarseB });
    await this.solveCoarse(level);
    kernels.addCoarseCorrection({ ...common, count: aggregates.length, coarseX: level.x, x });
  }
}
