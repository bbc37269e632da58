import type { Float64s, Int32s } from '../kernels/arrays.js';
import { WHOLE } from '../mesh/subdomain.js';
import type { Context } from './context.js';

/** The owned cells that reach into a zone, and the volume that each has there. */
export interface ZoneCells {
  count: number;
  cells: Int32s;
  volumes: Float64s;
}

/** For each owned cell, the share of it that lies in a zone. */
export function cellShares({ subdomain, geometry }: Context, zone: number): Float64Array {
  const shares = new Float64Array(subdomain.cells.owned);
  for (let side = 0; side < 4 * subdomain.activeTetrahedra; side++) {
    const cell = geometry.cellOfSide[side];
    if (cell >= shares.length) continue;
    const volume = (subdomain.zoneShares[zone][side >> 2] / WHOLE) * (geometry.volumes[side >> 2] / 4);
    shares[cell] += volume / geometry.cellVolumes[cell];
  }
  return shares;
}

export function cellsOfZone(context: Context, zone: number): ZoneCells {
  const { space, geometry } = context;
  const shares = cellShares(context, zone);
  const cells = space.adopt(new Int32Array(shares.length).map((_, cell) => cell).filter((cell) => shares[cell] > 0));
  const volumes = space.adopt(Float64Array.from(cells, (cell) => shares[cell] * geometry.cellVolumes[cell]));
  return { count: cells.length, cells, volumes };
}
