import type { Float64s } from '../../kernels/arrays.js';
import { centroid } from '../../mesh/mesh.js';
import { WHOLE } from '../../mesh/subdomain.js';
import type { Rotation } from '../../problem/problem.js';
import { velocityAt } from '../../problem/rotation.js';
import type { Context } from '../context.js';
import { type Geometry, INTERFACE_FACES } from '../geometry.js';
import { type ZoneCells, cellsOfZone } from '../zones.js';
import type { MomentumState, MomentumTerm } from './term.js';

/** In radians, in a step of pseudo-time. Turbulent flow has little to damp its inertial waves, and is accelerated late. */
const LARGEST_TURN = { laminar: 2, turbulent: 0.12 };

/** The frame's velocity at the corner opposite a side. */
function atCorner({ subdomain: { points, tetrahedra } }: Geometry, rotation: Rotation, side: number): number[] {
  return velocityAt(rotation, points.subarray(3 * tetrahedra[side]));
}

function dot(a: number[], b: number[]): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** ∫ F·n z over a side, for the frame's velocity F and the hat functions z of the side's corners. */
export function sweptMoments(geometry: Geometry, rotation: Rotation, side: number): number[] {
  const corners = [0, 1, 2, 3].map((k) => (side & ~3) + k).filter((other) => other !== side);
  const fluxes = corners.map((corner) => dot(atCorner(geometry, rotation, corner), geometry.areaOf(side)));
  return fluxes.map((flux) => (flux + fluxes[0] + fluxes[1] + fluxes[2]) / 12);
}

/** Through a tetrahedron's six interfaces, and out of its four faces. These are exact, and so in balance. */
function frameFluxes(geometry: Geometry, rotation: Rotation, t: number): number[] {
  const { points, tetrahedra } = geometry.subdomain;
  const mean = velocityAt(rotation, centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4)));
  const areas = [0, 1, 2, 3].map((a) => geometry.areaOf(4 * t + a));
  const onFaces = areas.map((_, a) =>
    atCorner(geometry, rotation, 4 * t + a).map((value, k) => (4 * mean[k] - value) / 3),
  );
  const throughInterfaces = [0, 2, 4, 6, 8, 10].map((at) => {
    const [a, b] = INTERFACE_FACES.subarray(at);
    const velocity = mean.map((value, k) => onFaces[a][k] + onFaces[b][k] - value);
    return (dot(velocity, areas[b]) - dot(velocity, areas[a])) / 4;
  });
  return [...throughInterfaces, ...areas.map((area, a) => dot(onFaces[a], area))];
}

/**
 * Zones in which the mesh is taken to turn with the velocity F = Ω × r. The unknown stays the velocity u of the fixed
 * frame, so nothing has to be matched where a zone ends: inside, u − F does the carrying, and the force is −Ω × u.
 */
export class RotatingFrames implements MomentumTerm {
  /** As the kernel bindFrames takes them. */
  readonly fluxes: Float64s;
  /** The largest |Ω|. */
  readonly laggedRate: number;
  readonly zones: {
    rotation: Rotation;
    shares: Uint8Array;
    cells: ZoneCells & { spin: Float64s; outflows?: Float64s };
  }[];

  /** `carriedSides` are those of the walls that turn with their zone. */
  constructor(
    private readonly context: Context,
    readonly carriedSides: Set<number>,
  ) {
    const { space, geometry, problem, subdomain, scheme, kernels } = context;
    this.fluxes = space.float64(10 * geometry.volumes.length);
    this.zones = problem.zones!.flatMap(({ rotation }, index) => {
      if (!rotation) return [];
      const shares = subdomain.zoneShares[index];
      // What the frame carries out of each cell. A conservative flux would take that for a change of momentum.
      const net = new Float64Array(context.cells.count);
      shares.forEach((share, t) => {
        for (const [k, flux] of share ? frameFluxes(geometry, rotation, t).entries() : []) {
          this.fluxes[10 * t + k] += (share / WHOLE) * flux;
          if (k >= 6 && !carriedSides.has(4 * t + k - 6))
            net[geometry.cellOfSide[4 * t + k - 6]] -= (share / WHOLE) * flux;
        }
      });
      const cells = cellsOfZone(context, index);
      const outflows = scheme.relative ? undefined : space.adopt(Float64Array.from(cells.cells, (cell) => net[cell]));
      return {
        rotation,
        shares,
        cells: { ...cells, spin: space.adopt(Float64Array.of(...rotation.spin, 0)), outflows },
      };
    });
    this.laggedRate = Math.max(...this.zones.map(({ rotation }) => Math.hypot(...rotation.spin)));
    kernels.bindFrames(this.fluxes);
  }

  /** Writes F on the owned cells. */
  velocities(out: Float64s): Float64s {
    const centres = this.context.geometry.cellCentres();
    out.fill(0);
    for (const { rotation, cells } of this.zones)
      for (const cell of cells.cells) out.set(velocityAt(rotation, centres.subarray(3 * cell)), 4 * cell);
    return out;
  }

  /** The Coriolis force lags, so a steady run's local steps must be a small part of a turn. `rate` is 1/Δτ. */
  shorten(rate: number, shortenings: Float64s): void {
    const turn = LARGEST_TURN[this.context.problem.turbulence ? 'turbulent' : 'laminar'];
    for (const { cells, rotation } of this.zones) {
      const more = Math.hypot(...rotation.spin) / (turn * rate);
      this.context.kernels.shortenInZone(cells.count, cells.cells, cells.volumes, more, shortenings);
    }
  }

  addResidual({ velocity }: MomentumState, residual: Float64s): void {
    for (const { cells } of this.zones) this.context.kernels.addFrameForces({ ...cells, velocity, residual });
  }
}
