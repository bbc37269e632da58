import { Bisection, type Counts, withMidpoints } from './bisection.js';
import type { FirstMesh } from './first-mesh.js';
import { flip } from './flips.js';
import type { SimplexMesh } from './simplices.js';
import { smooth } from './smoothing.js';
import { snap } from './snapping.js';

/** An edge is halved at most this often in one refinement. */
const PASSES = 4;
/** While an edge is this many times as urgent as the least that would be cut, the most urgent get a pass of their own. */
const URGENT = 2.4;
const SWEEPS = 2;

export interface Refinement {
  mesh: SimplexMesh;
  /** For each element, one of the coarser mesh that lay in its place. */
  parents: Int32Array;
  /** By how much each point has moved with the surface. */
  shifts: Float64Array;
  /** How many points have not reached the surface. */
  stranded: number;
}

class Refiner implements Refinement {
  parents: Int32Array;
  shifts: Float64Array;
  stranded = 0;

  constructor(
    public mesh: SimplexMesh,
    private readonly first: FirstMesh,
    private logSizes: Float64Array,
  ) {
    this.parents = mesh.elements.origins.map((_, element) => element);
    this.shifts = new Float64Array(mesh.points.length);
  }

  /** Returns whether that was the last. */
  pass(counts: Counts, last: boolean): boolean {
    const { first } = this;
    const bisection = new Bisection(this.mesh, this.logSizes.map(Math.exp), first.layered, first.periodsOf(this.mesh));
    const enough = bisection.thresholdFor(counts);
    const early = !last && bisection.highest > URGENT * enough;
    const { mesh, parents, halved } = bisection.cut(early ? Math.max(2 * enough, bisection.highest / 4) : enough);
    this.mesh = mesh;
    this.parents = parents.map((parent) => this.parents[parent]);
    this.logSizes = withMidpoints(this.logSizes, 1, halved);
    this.shifts = withMidpoints(this.shifts, 3, halved);
    this.snap();
    this.improve(early ? 1 : SWEEPS);
    if (this.stranded > 0) this.snap();
    return !early;
  }

  private snap(): void {
    const { mesh, first, shifts } = this;
    const before = mesh.points.slice();
    this.stranded = snap(mesh, first, first.periodsOf(mesh));
    for (let at = 0; at < before.length; at++) shifts[at] += mesh.points[at] - before[at];
  }

  private improve(sweeps: number): void {
    this.parents = flip(this.mesh, this.first).map((source) => this.parents[source]);
    smooth(this.mesh, this.first, sweeps);
  }
}

/**
 * A finer mesh of about `wanted` elements and no more than `most`. Its edges follow the `sizes` at the points, of
 * which only the ratios count.
 */
export function refine(
  mesh: SimplexMesh,
  first: FirstMesh,
  sizes: Float64Array,
  wanted: number,
  most: number,
): Refinement {
  const least = Math.sqrt(wanted * mesh.elements.origins.length);
  for (let limit = most; ;) {
    const refiner = new Refiner(mesh, first, sizes.map(Math.log));
    for (let pass = 1; !refiner.pass({ least, wanted, most: limit }, pass === PASSES);) pass++;
    const count = refiner.mesh.elements.origins.length;
    if (count <= most) return refiner;
    // The count of pieces is only a forecast.
    limit = 0.98 * Math.min(limit, count) * (most / count);
  }
}
