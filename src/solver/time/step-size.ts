import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';
import { INTERFACE_FACES } from '../geometry.js';

/** The largest explicit step times the rate of a force that turns or feeds the flow. */
const RESOLVED_TURN = 0.05;

/** Moves the clock by about `wanted`. The last two steps before `stop` are made equal, so that none is tiny. */
export function tick({ clock }: Flow, wanted: number, stop: number): number {
  const stepsLeft = (stop - clock.time) / wanted;
  const arrives = stepsLeft < 1 + 1e-6;
  clock.stepSize = arrives ? stop - clock.time : stepsLeft < 2 - 1e-6 ? (stop - clock.time) / 2 : wanted;
  clock.time = arrives ? stop : clock.time + clock.stepSize;
  return clock.stepSize;
}

/** The next multiple of the output interval before the end, if there is one. */
export function nextOutputTime({ context, clock }: Flow): number {
  const { outputEvery, time } = context.problem;
  if (!outputEvery || time.mode === 'steady') return Infinity;
  const next = (Math.floor(clock.time / outputEvery + 1e-9) + 1) * outputEvery;
  return next < time.end - 1e-9 * outputEvery ? next : Infinity;
}

/** |C| / S(C) for each owned cell, with S the area of its surface. */
function cellLengths({ context: { geometry, space, cells, subdomain } }: Flow): Float64s {
  const lengths = space.float64(cells.count);
  for (let side = 0; side < 4 * subdomain.activeTetrahedra; side += 4) {
    for (let k = 0; k < 12; k += 2) {
      const [a, b] = [side + INTERFACE_FACES[k], side + INTERFACE_FACES[k + 1]];
      const area =
        Math.sqrt(geometry.areaProduct(a, a) + geometry.areaProduct(b, b) - 2 * geometry.areaProduct(a, b)) / 4;
      lengths[geometry.cellOfSide[a]] += area;
      lengths[geometry.cellOfSide[b]] += area;
    }
  }
  for (const side of subdomain.boundarySides) lengths[geometry.cellOfSide[side]] += geometry.sizeOf(side);
  for (let i = 0; i < cells.owned; i++) lengths[i] = geometry.cellVolumes[i] / lengths[i];
  return lengths;
}

/** The explicit step: by the paper's CFL number if there is one, and otherwise the largest that is stable. */
export function explicitStepRule(flow: Flow, cfl?: number): (reactionRate: number) => Promise<number> {
  const { kernels, space, cells, comm, problem, scratch } = flow.context;
  const { velocity, viscosity, drag, frames } = flow.momentum;
  const diffusivity = Math.max(viscosity.uniform, ...problem.scalars.map((scalar) => scalar.diffusivity));
  const eddyFactor = Math.max(1, ...problem.scalars.map(({ schmidt }) => 1 / schmidt));
  const measures = cfl ? cellLengths(flow) : space.float64(cells.count);
  // Scalars evolve in the cells whose velocity is held, too.
  const mobility = flow.scalars ? space.float64(cells.count) : flow.boundaries.mobility;
  if (flow.scalars) kernels.invertEach(cells.count, flow.context.geometry.cellVolumes, 1, mobility);
  const paperRate = (field: Float64s, diffusion: number, eddies?: Float64s): number =>
    kernels.largestPaperRate(field, measures, diffusion, eddies, eddyFactor) / cfl!;
  const ofFrames = cfl && frames ? scratch.lend('the frames', (field) => paperRate(frames.velocities(field), 0)) : 0;
  const largestRate = (): number => {
    if (cfl) return paperRate(velocity, diffusivity, viscosity.varying?.cells) + ofFrames;
    // Δt = 0.9 min |C_i| / (½ Σ_j α_ij + ½ D Σ_j |K_ij|)
    kernels.addTransportRates(
      velocity,
      diffusivity,
      viscosity.varying?.tetrahedra,
      eddyFactor,
      flow.context.space.clear(measures),
    );
    return kernels.largestProduct(cells.owned, measures, mobility) / 0.9;
  };
  return async (reactionRate) => {
    drag?.update(velocity);
    const own = Math.max(largestRate(), reactionRate, flow.momentum.laggedRate / RESOLVED_TURN);
    return 1 / (await reduce(comm, [], [own])).maxima[0];
  };
}
