import { reduce } from '../../comm/collectives.js';
import type { Flow } from '../flow.js';

function volumeFlux({ context: { geometry }, momentum }: Flow, side: number): number {
  return geometry
    .areaOf(side)
    .reduce((sum, area, axis) => sum + area * momentum.velocity[4 * geometry.cellOfSide[side] + axis], 0);
}

/** The volume that leaves through each boundary side. The total is what the projection conserves. */
function volumeFluxOfSides(flow: Flow): Map<number, number> {
  const fluxes = new Map<number, number>();
  for (const { sides, moments } of flow.boundaries.inflows)
    sides.forEach((side, n) => fluxes.set(side, moments[3 * n] + moments[3 * n + 1] + moments[3 * n + 2]));
  for (const side of flow.projection.open.sides) fluxes.set(side, volumeFlux(flow, side));
  return fluxes;
}

/** From the residuals of the present state, with a backward difference for the time derivative. */
async function scalarFluxesOfSides({ context, scalars, clock, momentum }: Flow): Promise<Map<number, number>[]> {
  if (!scalars) return [];
  await scalars.fluxes.update(momentum.velocity);
  scalars.model?.prepareSources(momentum.velocity, clock.time);
  for (const group of scalars.groups) {
    group.rate = context.problem.time.mode === 'steady' || clock.step === 0 ? 0 : 1 / clock.stepSize;
    for (const { base, previous } of group.pairs) base.set(previous);
    await group.computeResiduals(clock.time, context.scheme.slopes);
    await group.measure('base');
    group.rate = 0;
  }
  return scalars.all.map(({ pair, lane }) => pair.conditions.outflowOfSides(lane));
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

/** Per patch, outward: the volume flux, then each scalar's. */
export async function patchFluxes(flow: Flow): Promise<number[][]> {
  const { subdomain, comm, geometry } = flow.context;
  const bySide = [volumeFluxOfSides(flow), ...(await scalarFluxesOfSides(flow))];
  const own = subdomain.patchSides.flatMap((sides) =>
    bySide.map((fluxes, k) =>
      sides.reduce(
        (sum, side) => sum + (geometry.twinOf(side) < 0 ? (fluxes.get(side) ?? 0) : periodicFluxes(flow, side)[k]),
        0,
      ),
    ),
  );
  const { sums } = await reduce(comm, own);
  return subdomain.patchSides.map((_, patch) => sums.slice(patch * bySide.length, (patch + 1) * bySide.length));
}
