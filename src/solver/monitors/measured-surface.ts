import { reduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Section } from '../../mesh/section.js';
import type { BoundaryCondition } from '../boundaries/condition.js';
import type { Flow } from '../flow.js';

/** Where each stands among a surface's sums. From `WEIGHTS` on they come in pairs: by area, and by flow. */
export const [FLOW_RATE, SPEED, WEIGHTS, PRESSURE, TOTAL_PRESSURE, SCALARS] = [0, 1, 2, 4, 6, 8];

/** The faces under one condition, or those inside the volume. */
interface Piece {
  part?: BoundaryCondition;
  sides: Int32s;
  /** Where they stand among the condition's own. */
  places: Int32s;
  fluxes: Float64s;
}

/** Sums the flow over some faces, on the boundary or inside the volume. */
export class MeasuredSurface {
  private readonly pieces: Piece[];
  private readonly corners: Int32s;
  private readonly rim: Int32s;
  private readonly sums: Float64s;

  /** `homes` has each boundary side's condition, and its place there. */
  private constructor(
    private readonly flow: Flow,
    { sides, corners, rim }: Section,
    homes: Map<number, [BoundaryCondition, number]>,
  ) {
    const { space } = flow.context;
    const byPart = new Map<BoundaryCondition | undefined, { sides: number[]; places: number[] }>();
    for (const side of sides) {
      const [part, place = 0] = homes.get(side) ?? [];
      if (!byPart.has(part)) byPart.set(part, { sides: [], places: [] });
      byPart.get(part)!.sides.push(side);
      byPart.get(part)!.places.push(place);
    }
    this.pieces = Array.from(byPart, ([part, own]) => ({
      part,
      sides: space.adopt(Int32Array.from(own.sides)),
      places: space.adopt(Int32Array.from(own.places)),
      fluxes: space.float64(own.sides.length),
    }));
    this.corners = space.adopt(corners);
    this.rim = space.adopt(rim);
    this.sums = space.float64(SCALARS);
  }

  static of(flow: Flow, sections: Section[]): MeasuredSurface[] {
    const homes = new Map<number, [BoundaryCondition, number]>();
    for (const part of flow.boundaries.all) for (let n = 0; n < part.owned; n++) homes.set(part.sides[n], [part, n]);
    return sections.map((section) => new MeasuredSurface(flow, section, homes));
  }

  /** This rank's part, in SI units, given the solver's static pressure. */
  ownSums(staticPressure: Float64s): number[] {
    const { context, momentum, projection } = this.flow;
    const { kernels, problem } = context;
    const { corners, rim } = this;
    const own = Array<number>(SCALARS + 2 * problem.scalars.length).fill(0);
    for (const piece of this.pieces) this.sumPiece(piece, staticPressure).forEach((sum, k) => (own[k] += sum));
    own[FLOW_RATE] +=
      kernels.sumCornerFluxes(corners.length, corners, momentum.velocity) +
      kernels.sumVolumeFluxes(rim.length, rim, momentum.velocity) / 3;
    for (let k = PRESSURE; k < SCALARS; k++)
      own[k] = problem.density * own[k] + projection.open.level * own[WEIGHTS + (k & 1)];
    return own;
  }

  /** An open boundary shows the pressure that it is given, which the vertices on it only approach. */
  private sumPiece({ part, sides, places, fluxes }: Piece, staticPressure: Float64s): number[] {
    const { context, momentum, projection, scalars } = this.flow;
    const { kernels } = context;
    const { sums } = this;
    const { velocity } = momentum;
    const count = sides.length;
    if (part?.moments) kernels.gatherGivenFluxes(count, places, part.moments, fluxes);
    else if (part?.condition.passage !== 'none') kernels.findSideFluxes(count, sides, velocity, fluxes);
    const pressure = part?.condition.passage === 'free' ? projection.open.given : staticPressure;
    const isTotal = part?.condition.pressureKey === 'totalPressure';
    kernels.sumFlowOnSides({ count, sides, fluxes, velocity, pressure, isTotal, out: sums });
    const own = [part ? sums[FLOW_RATE] : 0, ...sums.subarray(SPEED)];
    for (const { pair, lane } of scalars?.all ?? []) {
      kernels.sumScalarOnSides(count, sides, fluxes, pair.values.subarray(lane), sums);
      own.push(sums[0], sums[1]);
    }
    return own;
  }
}

/** Per patch, the sums that a monitor on it would have. It allocates, so it is for the end of a run. */
export async function patchSums(flow: Flow, staticPressure: Float64s): Promise<number[][]> {
  const { subdomain, comm } = flow.context;
  const own = MeasuredSurface.of(flow, subdomain.patchSections).map((surface) => surface.ownSums(staticPressure));
  const { sums } = await reduce(comm, own.flat());
  return own.map(({ length }) => sums.splice(0, length));
}
