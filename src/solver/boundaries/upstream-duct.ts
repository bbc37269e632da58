import { allReduce, concatenate } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { BoundaryStep } from './condition.js';
import { PatchDiffusion } from './patch-diffusion.js';
import { PatchMesh } from './patch-mesh.js';
import type { WallFaces } from './wall-treatment.js';

const TURBULENT_EXPONENT = 1 / 7;

type Rim = { edge: number; velocity: Float64Array }[];

/**
 * The flow in an endless duct whose section is a patch: ∂w/∂t = G + ∇·(ν ∇w), with the walls' speed on their part
 * of the rim. That is w = w₀ + G w₁, where the flow rate sets G. A turbulent flow gets the 1/7 power law instead.
 */
export class UpstreamDuct {
  /** w₀ and then w₁, on the patch's edges. */
  private readonly state: { values?: Float64Array };
  private readonly speeds: Float64s;
  private patch?: { mesh: PatchMesh; diffusion: PatchDiffusion };
  private rim?: Rim;
  /** w₀ and w₁ on the faces, each with its flow rate. */
  private modes: { speeds: Float64Array; flowRate: number }[] = [];

  constructor(
    private readonly context: Context,
    private readonly faces: Pick<WallFaces, 'sides' | 'owned'>,
    name: string,
  ) {
    this.state = context.state.optionalList(`upstreamDuct.${name}`);
    this.speeds = context.space.float64(faces.owned);
  }

  get active(): boolean {
    return this.state.values !== undefined;
  }

  stop(): void {
    this.state.values = undefined;
    this.speeds.fill(0);
  }

  /** For the owned sides, along the inward normal; 0 while it is not active. */
  speedsFor(flowRate: number): Float64s {
    if (!this.active) return this.speeds;
    const [free, forced] = this.modes;
    const force = (flowRate - free.flowRate) / forced.flowRate;
    this.patch!.mesh.faceOfSide.forEach(
      (face, n) => (this.speeds[n] = free.speeds[face] + force * forced.speeds[face]),
    );
    return this.speeds;
  }

  /** From the flow rate and the owned sides' speeds at the step's start. It begins with their profile. */
  async advance(step: BoundaryStep, flowRate: number, speeds: Float64Array): Promise<void> {
    const { mesh, diffusion } = (this.patch ??= await this.gather());
    const count = mesh.edgeCount;
    const { viscosities, held, onWalls, present } = await this.measure(step, speeds);
    const resumes = this.state.values?.length === 2 * count;
    const values = (this.state.values = resumes ? this.state.values! : concatenate([present, new Float64Array(count)]));
    const [free, forced] = [values.subarray(0, count), values.subarray(count)];
    const flowOf = (w: Float64Array): number => w.reduce((sum, speed, edge) => sum + speed * diffusion.masses[edge], 0);
    const force = resumes ? (flowRate - flowOf(free)) / flowOf(forced) : 0;
    const earlier = free.map((speed, edge) => speed + force * forced[edge]);

    const turbulent = this.context.problem.turbulence !== undefined;
    const rate = turbulent ? 0 : step.rate;
    held.forEach((isHeld, edge) => isHeld && (free[edge] = onWalls[edge]));
    // Without friction, or with no edge off the walls, there is no profile to find.
    if (step.viscosity.typical > 0 && held.includes(1) && held.includes(0)) {
      await diffusion.solve(free, { rate, viscosities, held, source: (edge) => rate * earlier[edge] });
      await diffusion.solve(forced, { rate, viscosities, held, source: () => 1 });
    } else values.fill(0).fill(1, count);

    const onFaces = [free, forced].map((w) => mesh.onFaces(w));
    if (turbulent) {
      // In a pipe or a channel, 1 − √(1 − w/w_max) is the distance from the wall over the radius.
      const peak = forced.reduce((a, b) => Math.max(a, b));
      onFaces[0].fill(0);
      onFaces[1] = onFaces[1].map((w) => (1 - Math.sqrt(1 - Math.min(1, Math.max(0, w / peak)))) ** TURBULENT_EXPONENT);
    }
    this.modes = onFaces.map((w) => ({
      speeds: w,
      flowRate: w.reduce((sum, speed, face) => sum + speed * mesh.areas[face], 0),
    }));
  }

  private async gather(): Promise<{ mesh: PatchMesh; diffusion: PatchDiffusion }> {
    const mesh = await PatchMesh.gather(this.context, this.faces.sides.subarray(0, this.faces.owned));
    return { mesh, diffusion: await PatchDiffusion.create(this.context.space, mesh) };
  }

  /** What the flow beside the patch says: ν on its faces; and on its edges, the walls' speed and the fluid's. */
  private async measure(
    { viscosity, walls }: BoundaryStep,
    speeds: Float64Array,
  ): Promise<{ viscosities: Float64Array; held: Uint8Array; onWalls: Float64Array; present: Float64Array }> {
    const { geometry, comm, problem } = this.context;
    const { mesh, diffusion } = this.patch!;
    const count = mesh.edgeCount;
    const sums = new Float64Array(5 * count + mesh.areas.length + 3);
    const [present, wallFaces, ...wallVelocity] = [0, 1, 2, 3, 4].map((k) => sums.subarray(k * count, (k + 1) * count));
    const [viscosities, outward] = [sums.subarray(5 * count, -3), sums.subarray(-3)];
    const varying = problem.turbulence ? undefined : viscosity.varying;
    mesh.faceOfSide.forEach((face, n) => {
      const side = this.faces.sides[n];
      viscosities[face] = viscosity.uniform + (varying?.tetrahedra[side >> 2] ?? 0);
      for (let k = 0; k < 3; k++) {
        const edge = mesh.edges[3 * face + k];
        present[edge] += (speeds[n] * mesh.areas[face]) / (3 * diffusion.masses[edge]);
        outward[k] += geometry.areas[3 * side + k];
      }
    });
    for (const { edge, velocity } of (this.rim ??= this.findRim(walls))) {
      wallFaces[edge]++;
      wallVelocity.forEach((component, axis) => (component[edge] += velocity[axis]));
    }
    await allReduce(comm, sums);
    const size = Math.hypot(...outward) || 1;
    const onWalls = wallFaces.map(
      (faces, edge) =>
        -wallVelocity.reduce((sum, component, axis) => sum + component[edge] * outward[axis], 0) / (size * faces),
    );
    return { viscosities, held: Uint8Array.from(wallFaces, Math.sign), onWalls, present };
  }

  /** This rank's wall faces at the patch's edges. */
  private findRim(walls: WallFaces[]): Rim {
    return walls.flatMap(({ sides, owned, velocities }) =>
      [...sides.subarray(0, owned)].flatMap((side, n) =>
        this.patch!.mesh.edgesOf(side).map((edge) => ({ edge, velocity: velocities.subarray(4 * n) })),
      ),
    );
  }
}
