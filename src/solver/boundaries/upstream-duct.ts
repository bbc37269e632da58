import { allReduce, concatenate } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { BoundaryStep } from './condition.js';
import { PatchDiffusion } from './patch-diffusion.js';
import { PatchMesh } from './patch-mesh.js';
import type { WallFaces } from './wall-treatment.js';

const TURBULENT_EXPONENT = 1 / 7;
/** BDF2 is stable while a step is under this many times the last. */
const LARGEST_RATIO = 2.4;

type Rim = { edge: number; velocity: Float64Array }[];

/** A profile on the patch's edges, its means on the faces, and its flow rate. */
interface Mode {
  onEdges?: Float64Array;
  speeds: Float64Array;
  flowRate: number;
}

/**
 * The flow in an endless duct whose section is a patch: ∂w/∂t = G + ∇·(ν ∇w), with the walls' speed on their part
 * of the rim. That is w = w₀ + G w₁, where the flow rate sets G. A turbulent flow gets the 1/7 power law instead.
 */
export class UpstreamDuct {
  /** w₀ and then w₁, on the patch's edges. */
  private readonly state: { values?: Float64Array };
  /** 1/Δt of the last step, and then w at its start. */
  private readonly history: { values?: Float64Array };
  /** The values before any step, if it was developed beforehand. */
  private developed?: Float64Array;
  private readonly speeds: Float64s;
  private patch?: { mesh: PatchMesh; diffusion: PatchDiffusion };
  private rim?: Rim;
  private modes?: { of: Float64Array; free: Mode; forced: Mode };

  constructor(
    private readonly context: Context,
    private readonly faces: Pick<WallFaces, 'sides' | 'owned'>,
    name: string,
  ) {
    this.state = context.state.optionalList(`upstreamDuct.${name}`);
    this.history = context.state.optionalList(`upstreamDuctHistory.${name}`);
    this.speeds = context.space.float64(faces.sides.length);
  }

  get active(): boolean {
    return this.state.values !== undefined;
  }

  stop(): void {
    this.state.values = this.history.values = undefined;
    this.speeds.fill(0);
  }

  /** Gives it the steady profile of a fluid of constant viscosity. */
  async develop(walls: WallFaces[]): Promise<void> {
    await this.advance({ rate: 0, time: 0, viscosity: { uniform: 1, typical: 1 }, walls }, 0, this.speeds);
    this.developed = this.state.values;
    this.stop();
  }

  /**
   * For each side, along the inward normal; 0 while it has no profile.
   * `moments` gets ∫ w z over each side, for the hat functions z of its corners.
   */
  speedsFor(flowRate: number, moments?: Float64Array): Float64s {
    const values = this.state.values ?? this.developed;
    if (!values) return this.speeds;
    const { faceOfSide, edges, areas } = this.patch!.mesh;
    const { free, forced } = this.modes?.of === values ? this.modes : (this.modes = this.findModes(values));
    const force = (flowRate - free.flowRate) / forced.flowRate;
    faceOfSide.forEach((face, n) => {
      const mean = (this.speeds[n] = free.speeds[face] + force * forced.speeds[face]);
      for (let k = 0; moments && k < 3; k++) {
        const edge = edges[3 * face + k];
        const opposite = free.onEdges ? free.onEdges[edge] + force * forced.onEdges![edge] : mean;
        moments[3 * n + k] = (areas[face] * (3 * mean - opposite)) / 6;
      }
    });
    return this.speeds;
  }

  /** From the flow rate and the owned sides' speeds at the step's start. Without a profile, it begins with theirs. */
  async advance(step: BoundaryStep, flowRate: number, speeds: Float64Array): Promise<void> {
    const { mesh, diffusion } = (this.patch ??= await this.gather());
    const count = mesh.edgeCount;
    const { viscosities, held, onWalls, present } = await this.measure(step, speeds);
    const known = this.state.values ?? this.developed;
    const resumes = known?.length === 2 * count;
    const values = (this.state.values = resumes ? known.slice() : concatenate([present, new Float64Array(count)]));
    const [free, forced] = [values.subarray(0, count), values.subarray(count)];
    const flowOf = (w: Float64Array): number => w.reduce((sum, speed, edge) => sum + speed * diffusion.masses[edge], 0);
    const force = resumes ? (flowRate - flowOf(free)) / flowOf(forced) : 0;
    const { rate, base } = this.inertia(
      this.context.problem.turbulence ? 0 : step.rate,
      free.map((speed, edge) => speed + force * forced[edge]),
    );

    held.forEach((isHeld, edge) => isHeld && (free[edge] = onWalls[edge]));
    // Without friction, or with no edge off the walls, there is no profile to find.
    if (step.viscosity.typical > 0 && held.includes(1) && held.includes(0)) {
      await diffusion.solve(free, { rate, viscosities, held, source: (edge) => rate * base[edge] });
      await diffusion.solve(forced, { rate, viscosities, held, source: () => 1 });
    } else values.fill(0).fill(1, count);
  }

  /** ∂w/∂t as rate × (w − base) by BDF2, from 1/Δt and w at the step's start. */
  private inertia(inverseStep: number, earlier: Float64Array): { rate: number; base: Float64Array } {
    const last = this.history.values;
    const growth = last?.length === earlier.length + 1 ? last[0] / inverseStep : NaN;
    this.history.values = inverseStep > 0 ? concatenate([[inverseStep], earlier]) : undefined;
    if (!(growth < LARGEST_RATIO)) return { rate: inverseStep, base: earlier };
    const beta = growth ** 2 / (1 + 2 * growth);
    return {
      rate: (inverseStep * (1 + 2 * growth)) / (1 + growth),
      base: earlier.map((speed, edge) => speed + beta * (speed - last![1 + edge])),
    };
  }

  private findModes(values: Float64Array): NonNullable<UpstreamDuct['modes']> {
    const { mesh } = this.patch!;
    const mode = (speeds: Float64Array, onEdges?: Float64Array): Mode => ({
      onEdges,
      speeds,
      flowRate: speeds.reduce((sum, speed, face) => sum + speed * mesh.areas[face], 0),
    });
    const [free, forced] = [values.subarray(0, mesh.edgeCount), values.subarray(mesh.edgeCount)].map((w) =>
      mode(mesh.onFaces(w), w),
    );
    if (!this.context.problem.turbulence) return { of: values, free, forced };
    // In a pipe or a channel, 1 − √(1 − w/w_max) is the distance from the wall over the radius.
    const peak = forced.onEdges!.reduce((a, b) => Math.max(a, b));
    const law = (w: number): number => (1 - Math.sqrt(1 - Math.min(1, Math.max(0, w / peak)))) ** TURBULENT_EXPONENT;
    return { of: values, free: mode(free.speeds.fill(0)), forced: mode(forced.speeds.map(law)) };
  }

  private async gather(): Promise<{ mesh: PatchMesh; diffusion: PatchDiffusion }> {
    const mesh = await PatchMesh.gather(this.context, this.faces.sides, this.faces.owned);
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
    mesh.faceOfSide.subarray(0, this.faces.owned).forEach((face, n) => {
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
