import type { Problem } from '../problem/problem.js';
import { reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import { Halo } from '../comm/halo.js';
import type { Kernels } from '../kernels/signatures.js';
import { Workspace } from '../kernels/workspace.js';
import type { Subdomain } from '../mesh/subdomain.js';
import { Geometry } from './geometry.js';
import { SCHEME_TRAITS, type Scheme } from './schemes.js';
import { StateStore } from './state-store.js';
import { Stopwatch } from '../stopwatch.js';

/** What every part of one rank's solver shares. Inside the solver, all quantities are per unit density. */
export interface Context {
  problem: Problem;
  subdomain: Subdomain;
  scheme: Scheme;
  comm: Communicator;
  space: Workspace;
  kernels: Kernels;
  geometry: Geometry;
  cells: Halo;
  vertices: Halo;
  state: StateStore;
  stopwatch: Stopwatch;
  /** Kinematic. */
  viscosity: number;
  /** Of the whole mesh. */
  volume: number;
  /** The volume over the area that is not slip or outlet: half the radius of a pipe, half the gap of a channel. */
  hydraulicLength: number;
  warnings: Set<string>;
}

export async function createContext(problem: Problem, subdomain: Subdomain, comm: Communicator): Promise<Context> {
  const stopwatch = new Stopwatch('setup');
  const space = new Workspace();
  const scheme = SCHEME_TRAITS[problem.scheme];
  const geometry = new Geometry(space, subdomain, scheme.orthogonal);
  const cells = await Halo.create(comm, space, subdomain.cells);
  const vertices = await Halo.create(comm, space, subdomain.vertices);
  await cells.update(geometry.cellVolumes);
  await vertices.update(geometry.vertexVolumes);

  const own = [0, 0];
  for (let vertex = 0; vertex < vertices.owned; vertex++) own[0] += geometry.vertexVolumes[vertex];
  subdomain.boundarySides.forEach((side, n) => {
    const { type } = problem.conditions[subdomain.boundaryConditions[n]];
    if (geometry.cellOfSide[side] < cells.owned && (type === 'wall' || type === 'inlet'))
      own[1] += geometry.sizeOf(side);
  });
  const [volume, area] = (await reduce(comm, own)).sums;
  // Around a small body in open flow, that ratio exceeds the domain. A periodic domain is larger than it looks.
  const open = problem.conditions.some(({ type }) => type === 'outlet');
  return {
    problem,
    subdomain,
    scheme,
    comm,
    space,
    geometry,
    cells,
    vertices,
    stopwatch,
    volume,
    kernels: space.kernels,
    state: new StateStore(subdomain),
    viscosity: problem.viscosity / problem.density,
    hydraulicLength: area > 0 && !open ? volume / area : Math.min(volume / area, Math.cbrt(volume) / 2),
    warnings: new Set(),
  };
}
