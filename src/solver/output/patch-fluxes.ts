import { reduce } from '../../comm/collectives.js';
import type { Piece } from '../boundaries/pieces.js';
import type { Flow } from '../flow.js';

function volumeFlux({ context: { geometry }, momentum }: Flow, side: number): number {
  return geometry
    .areaOf(side)
    .reduce((sum, area, axis) => sum + area * momentum.velocity[4 * geometry.cellOfSide[side] + axis], 0);
}

/** The volume that leaves through some boundary sides. The total is what the projection conserves. */
function volumeOutflow({ context, momentum }: Flow, { part, sides, places }: Piece): number {
  const { kernels } = context;
  const count = sides.length;
  if (part!.moments)
    return [0, 1, 2].reduce((sum, k) => sum + kernels.sumAt(count, places, part!.moments!.subarray(k), 3), 0);
  return part!.motion === 'free' ? kernels.sumVolumeFluxes(count, sides, momentum.velocity) : 0;
}

/** From the residuals of the present state, with a backward difference for the time derivative. */
async function findScalarOutflows({ context, scalars, clock, momentum }: Flow): Promise<void> {
  if (!scalars) return;
  await scalars.fluxes.update(momentum.velocity);
  scalars.model?.prepareSources(momentum.velocity, clock.time);
  for (const group of scalars.groups) {
    group.rate = context.problem.time.mode === 'steady' || clock.step === 0 ? 0 : 1 / clock.stepSize;
    for (const { base, previous } of group.pairs) base.set(previous);
    await group.computeResiduals(clock.time, context.scheme.slopes);
    await group.measure('base');
    group.rate = 0;
  }
}

/** Through a periodic side, which has no condition: u·S, and for each scalar ρ (y u − D ∇y)·S in its tetrahedron. */
function periodicFluxes(flow: Flow, side: number): number[] {
  const {
    context: { geometry, problem },
    scalars,
  } = flow;
  const { cellOfSide, volumes } = geometry;
  const volume = volumeFlux(flow, side);
  const ofScalars = (scalars?.all ?? []).map(({ pair: { values, diffusion }, lane }) => {
    const valueOn = (face: number): number => values[2 * cellOfSide[face] + lane];
    const gradient = [0, 1, 2, 3].reduce(
      (sum, flip) => sum + (valueOn(side ^ flip) * geometry.areaProduct(side ^ flip, side)) / volumes[side >> 2],
      0,
    );
    const diffusivity = diffusion[lane] + diffusion[2 + lane] * (scalars!.eddyViscosity?.[side >> 2] ?? 0);
    return problem.density * (valueOn(side) * volume - diffusivity * gradient);
  });
  return [volume, ...ofScalars];
}

function fluxesThrough(flow: Flow, piece: Piece): number[][] {
  const { part, sides, places } = piece;
  if (!part) return Array.from(sides, (side) => periodicFluxes(flow, side));
  const ofScalars = (flow.scalars?.all ?? []).map(({ pair, lane }) => pair.conditions.outflowAt(part, places, lane));
  return [[volumeOutflow(flow, piece), ...ofScalars]];
}

/** Per patch, outward: the volume flux, then each scalar's. `patches` has the pieces of each. */
export async function patchFluxes(flow: Flow, patches: Piece[][]): Promise<number[][]> {
  const { comm, problem } = flow.context;
  const width = 1 + problem.scalars.length;
  await findScalarOutflows(flow);
  const own = patches.flatMap((pieces) => {
    const parts = pieces.flatMap((piece) => fluxesThrough(flow, piece));
    return Array.from({ length: width }, (_, k) => parts.reduce((sum, fluxes) => sum + fluxes[k], 0));
  });
  const { sums } = await reduce(comm, own);
  return patches.map(() => sums.splice(0, width));
}
