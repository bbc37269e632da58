import { reduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Section } from '../../mesh/section.js';
import { type Piece, dividedByCondition } from '../boundaries/pieces.js';
import type { Flow } from '../flow.js';

/** Where each stands among a surface's sums. From `WEIGHTS` on they come in pairs: by area, and by flow. */
export const [FLOW_RATE, SPEED, WEIGHTS, PRESSURE, TOTAL_PRESSURE, SCALARS] = [0, 1, 2, 4, 6, 8];

/** Sums the flow over some faces, on the boundary or inside the volume. */
export class MeasuredSurface {
  /** Room for the flux through each side of a piece. */
  private readonly fluxes: Float64s[];
  private readonly corners: Int32s;
  private readonly rim: Int32s;
  private readonly sums: Float64s;

  private constructor(
    private readonly flow: Flow,
    private readonly pieces: Piece[],
    { corners, rim }: Section,
  ) {
    const { space } = flow.context;
    this.fluxes = pieces.map(({ sides }) => space.float64(sides.length));
    this.corners = space.adopt(corners);
    this.rim = space.adopt(rim);
    this.sums = space.float64(SCALARS);
  }

  static of(flow: Flow, sections: Section[]): MeasuredSurface[] {
    const lists = sections.map(({ sides }) => sides);
    const divided = dividedByCondition(flow.context, flow.boundaries.all, lists);
    return sections.map((section, n) => new MeasuredSurface(flow, divided[n], section));
  }

  /** This rank's part, in SI units, given the solver's static pressure. */
  ownSums(staticPressure: Float64s): number[] {
    const { context, momentum, projection } = this.flow;
    const { kernels, problem } = context;
    const { corners, rim } = this;
    const own = Array<number>(SCALARS + 2 * problem.scalars.length).fill(0);
    for (const [n, piece] of this.pieces.entries())
      this.sumPiece(piece, this.fluxes[n], staticPressure).forEach((sum, k) => (own[k] += sum));
    own[FLOW_RATE] +=
      kernels.sumCornerFluxes(corners.length, corners, momentum.velocity) +
      kernels.sumVolumeFluxes(rim.length, rim, momentum.velocity) / 3;
    for (let k = PRESSURE; k < SCALARS; k++)
      own[k] = problem.density * own[k] + projection.open.level * own[WEIGHTS + (k & 1)];
    return own;
  }

  /** An open boundary shows the pressure that it is given, which the vertices on it only approach. */
  private sumPiece({ part, sides, places }: Piece, fluxes: Float64s, staticPressure: Float64s): number[] {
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
