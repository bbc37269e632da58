import { reduce } from '../comm/collectives.js';
import { cornersOfSide } from '../mesh/mesh.js';
import type { Flow } from './flow.js';

/** The volume that leaves through each owned boundary side, such that the total is what the projection conserves. */
async function volumeFluxOfSides({ context, boundary, momentum, projection }: Flow): Promise<Map<number, number>> {
  const { geometry, vertices } = context;
  const fluxes = new Map<number, number>();
  for (const { sides, moments } of boundary.ofType('inlet')) {
    sides.forEach((side, n) => fluxes.set(side, moments[3 * n] + moments[3 * n + 1] + moments[3 * n + 2]));
  }
  const outletSides = boundary.ofType('outlet').flatMap(({ sides }) => [...sides]);
  if (boundary.ofType('outlet').length === 0) return fluxes;

  // What leaves at an outlet vertex is shared by area among the faces around it.
  const [leaving, areas] = [0, 1].map(() => context.space.float64(vertices.count));
  await projection.undo(momentum.velocity, momentum.residual);
  projection.weakInflow(momentum.residual, projection.potential, leaving);
  const areaOf = (side: number): number => Math.sqrt(geometry.areaProduct(side, side));
  for (const side of outletSides)
    for (const vertex of cornersOfSide(geometry.vertexOfSide, side)) areas[vertex] += areaOf(side);
  await vertices.update(leaving);
  await vertices.update(areas);
  for (const side of outletSides) {
    fluxes.set(
      side,
      cornersOfSide(geometry.vertexOfSide, side).reduce(
        (sum, vertex) => sum + (leaving[vertex] * areaOf(side)) / areas[vertex],
        0,
      ),
    );
  }
  return fluxes;
}

/** From the residuals of the present state, with a backward difference for the time derivative. */
async function scalarFluxesOfSides({ context, scalars, clock, momentum }: Flow): Promise<Map<number, number>[]> {
  if (!scalars) return [];
  await scalars.fluxes.update();
  scalars.turbulence?.updateProduction(momentum.velocity);
  for (const group of scalars.groups) {
    group.rate = context.problem.time.mode === 'steady' || clock.step === 0 ? 0 : 1 / clock.stepSize;
    for (const { base, previous } of group.pairs) base.set(previous);
    await group.computeResiduals(clock.time, context.scheme.slopes);
    await group.measure('base');
    group.rate = 0;
  }
  return scalars.all.map(({ pair, lane }) => pair.conditions.outflowOfSides(lane));
}

/** Per patch, outward: the volume flux, then each scalar's. */
export async function patchFluxes(flow: Flow): Promise<number[][]> {
  const { subdomain, comm } = flow.context;
  const bySide = [await volumeFluxOfSides(flow), ...(await scalarFluxesOfSides(flow))];
  const own = subdomain.patchSides.flatMap((sides) =>
    bySide.map((fluxes) => [...sides].reduce((sum, side) => sum + (fluxes.get(side) ?? 0), 0)),
  );
  const { sums } = await reduce(comm, own);
  return subdomain.patchSides.map((_, patch) => sums.slice(patch * bySide.length, (patch + 1) * bySide.length));
}
