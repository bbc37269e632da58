import type { Float64s } from '../../kernels/arrays.js';
import type { Point } from '../../mesh/mesh.js';
import type { Flow } from '../flow.js';
import { type Moment, type Monitor, type MonitorSite, monitorKind } from './monitor.js';

/** One corner of a probe's tetrahedron, on the rank that owns it. */
interface Corner {
  probe: number;
  vertex: number;
  weight: number;
  /** The vertex's value as a sum over cells. */
  stencil: Map<number, number>;
  /** The velocities of the wall faces at the vertex. */
  walls: Float64s[];
}

/**
 * Probes interpolate linearly between the values that the output has at the vertices. A tetrahedron's own linear
 * field would jump from one to the next, and is at its worst on the edges, where people tend to put probes.
 */
class Probes implements Monitor {
  private readonly corners: Corner[];

  constructor(
    private readonly flow: Flow,
    private readonly sites: MonitorSite[],
  ) {
    const { subdomain, geometry, vertices } = flow.context;
    const { vertexOfSide, cellOfSide, volumes, inverseVertexVolumes } = geometry;
    this.corners = sites
      .flatMap(({ location }, probe) =>
        (location?.weights ?? []).map((weight, a): Corner => ({
          probe,
          vertex: vertexOfSide[4 * location!.tetrahedron + a],
          weight,
          stencil: new Map(),
          walls: [],
        })),
      )
      .filter(({ vertex }) => vertex < vertices.owned);
    if (this.corners.length === 0) return;
    const isCorner = new Uint8Array(vertices.count);
    for (const { vertex } of this.corners) isCorner[vertex] = 1;
    const cornersAt = (vertex: number): Corner[] => this.corners.filter((corner) => corner.vertex === vertex);
    const active = vertexOfSide.subarray(0, 4 * subdomain.activeTetrahedra);
    for (const { vertex, stencil } of this.corners) {
      for (let side = active.indexOf(vertex); side >= 0; side = active.indexOf(vertex, side + 1)) {
        // The linear field is Σ W − 3 W_a at vertex a.
        const share = (volumes[side >> 2] / 4) * inverseVertexVolumes[vertex];
        for (let flip = 0; flip < 4; flip++)
          stencil.set(
            cellOfSide[side ^ flip],
            (stencil.get(cellOfSide[side ^ flip]) ?? 0) + (flip ? share : -2 * share),
          );
      }
    }
    for (const { sides, velocities } of flow.boundaries.solid) {
      for (let n = 0; n < sides.length; n++) {
        for (let flip = 1; flip < 4; flip++) {
          const vertex = vertexOfSide[sides[n] ^ flip];
          if (isCorner[vertex]) for (const { walls } of cornersAt(vertex)) walls.push(velocities.subarray(4 * n));
        }
      }
    }
  }

  /** This rank's part of each probe's pressure, velocity and scalars. */
  ownSums({ staticPressure: pressure }: Moment): number[] {
    const { context, momentum, projection, scalars } = this.flow;
    const { density } = context.problem;
    const parts = this.sites.flatMap(({ spec }) => Array<number>(spec.width).fill(0));
    for (const { probe, vertex, weight, stencil, walls } of this.corners) {
      const atVertex = (values: Float64s, stride: number, offset: number): number => {
        let sum = 0;
        for (const [cell, share] of stencil) sum += share * values[stride * cell + offset];
        return sum;
      };
      const values = [
        projection.open.level + density * pressure[vertex],
        ...[0, 1, 2].map((axis) =>
          walls.length > 0
            ? walls.reduce((sum, wall) => sum + wall[axis], 0) / walls.length
            : atVertex(momentum.velocity, 4, axis),
        ),
        ...(scalars?.all ?? []).map(({ pair: { values: field, range }, lane }) =>
          Math.min(range[2 + lane], Math.max(range[lane], atVertex(field, 2, lane))),
        ),
      ];
      values.forEach((value, k) => (parts[values.length * probe + k] += weight * value));
    }
    return parts;
  }
}

export interface ProbeValues {
  pressure: number;
  velocity: Point;
  [scalar: string]: number | Point;
}

/** The columns that come before the scalars'. */
export const PROBED = ['pressure', 'u', 'v', 'w'];

export const probes = monitorKind({
  key: 'probes',
  description: 'Points, by name, whose values are kept at every step.',
  keys: ({ point }) => point,
  read: (point, { scalars }) => ({ width: PROBED.length + scalars.length, point, outOfPlane: [PROBED.indexOf('w')] }),
  create: (flow, sites) => new Probes(flow, sites),
  columns: (_spec, scalarHeadings) =>
    [...PROBED, ...scalarHeadings].map((field, k) => [`.${field}`, (sums) => sums[k]]),
  summarise: (sums, _spec, scalars): ProbeValues => ({
    pressure: sums[0],
    velocity: sums.slice(1, 4) as Point,
    ...Object.fromEntries(scalars.map((name, k) => [name, sums[PROBED.length + k]])),
  }),
});
