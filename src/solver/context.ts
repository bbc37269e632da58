import { reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import { Halo } from '../comm/halo.js';
import type { Float64s } from '../kernels/arrays.js';
import type { Kernels } from '../kernels/signatures.js';
import { Workspace } from '../kernels/workspace.js';
import type { Subdomain } from '../mesh/subdomain.js';
import type { Problem } from '../problem/problem.js';
import { Stopwatch } from '../stopwatch.js';
import { Geometry } from './geometry.js';
import { type Scheme, schemeOf } from './schemes.js';
import { Scratch } from './scratch.js';
import { StateStore } from './state-store.js';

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
  /** Four doubles a cell. `Momentum` is in charge of it, and any source may read it. */
  velocity: Float64s;
  state: StateStore;
  scratch: Scratch;
  stopwatch: Stopwatch;
  /** Of the whole mesh. */
  volume: number;
  /** The side of a cube of that volume or, for a plane flow, of a square of its area. */
  size: number;
  warnings: Set<string>;
}

export async function createContext(problem: Problem, subdomain: Subdomain, comm: Communicator): Promise<Context> {
  const stopwatch = new Stopwatch('setup');
  const space = new Workspace();
  const scheme = schemeOf(problem);
  const singles = problem.time.mode !== 'explicit';
  const geometry = new Geometry(space, subdomain, { ...scheme, singles }, problem.layer);
  const cells = await Halo.create(comm, space, subdomain.cells);
  const vertices = await Halo.create(comm, space, subdomain.vertices);
  await cells.update(geometry.cellVolumes);
  await vertices.update(geometry.vertexVolumes);

  let ownVolume = 0;
  for (let vertex = 0; vertex < vertices.owned; vertex++) ownVolume += geometry.vertexVolumes[vertex];
  const [volume] = (await reduce(comm, [ownVolume])).sums;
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
    size: problem.layer ? Math.sqrt(volume / problem.layer.depth) : Math.cbrt(volume),
    kernels: space.kernels,
    velocity: space.float64(4 * cells.count),
    state: new StateStore(subdomain, space),
    scratch: new Scratch(space.float64(4 * cells.count)),
    warnings: new Set(),
  };
}
