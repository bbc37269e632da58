import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { LawOfTheWall } from './walls/law.js';

/**
 * Along a wall: what is left where the flow is smooth, and the variance, over u², at which half of the rest is back.
 * Then what is added where the flow turns within a cell, and the variance at which half of that is.
 */
const AT_WALLS = { least: 0.15, half: 0.01, more: 3, turning: 0.2 };

/**
 * Upwinding leaves an interface along the flow undamped. At the cell Reynolds numbers of a RANS mesh, corners and slow
 * eddies then keep a ripple alive, so each tetrahedron gets some dissipation across the flow. Explicit mode keeps the
 * published flux, and its step.
 */
export function crosswindWeights({ problem, space, subdomain }: Context): Float32s | undefined {
  const damped = problem.scheme === 'lader' && problem.time.mode !== 'explicit';
  return damped ? space.float32(subdomain.activeTetrahedra).fill(1) : undefined;
}

/**
 * Next to a wall the profile is too curved for a linear reconstruction, and that dissipation would add to the friction.
 * So there it fades wherever the flow along the wall is smooth. Where that flow turns within a cell, as in a corner, it
 * grows instead: an eddy too small for the mesh would wander for ever.
 */
export class WallCrosswind {
  private readonly sums: Float64s;
  private readonly onVertices: Float64s;
  private tetrahedra?: Int32s;

  constructor(
    private readonly context: Context,
    private readonly law: LawOfTheWall,
    private readonly weights: Float32s,
  ) {
    [this.sums, this.onVertices] = [6, 1].map((width) => context.space.float64(width * context.vertices.count));
  }

  /** After the law has followed the velocity. */
  async update(): Promise<void> {
    const { kernels, space, vertices } = this.context;
    const { sums, onVertices } = this;
    space.clear(sums);
    for (const { count, sides, slips } of this.law.walls) kernels.addWallSlips(count, sides, slips, sums);
    kernels.findWallDamping({ count: vertices.owned, ...AT_WALLS, sums, out: onVertices });
    await vertices.update(onVertices);
    this.tetrahedra ??= this.touchingWalls();
    kernels.spreadWallDamping(this.tetrahedra.length, this.tetrahedra, onVertices, this.weights);
  }

  private touchingWalls(): Int32s {
    const { space, geometry } = this.context;
    const { vertexOfSide } = geometry;
    const touching: number[] = [];
    for (let side = 0; side < 4 * this.weights.length; side++) {
      if (this.onVertices[vertexOfSide[side]] < 0) continue;
      touching.push(side >> 2);
      side |= 3;
    }
    return space.adopt(new Int32Array(touching));
  }
}
