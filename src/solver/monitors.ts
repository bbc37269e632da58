import type { Flow, TimeMode } from './flow.js';
import type { Inertia } from './momentum.js';
import { Probes } from './probes.js';
import type { StepReport } from './reports.js';

/** Forces and probes. Each rank finds its own part of them, and the parts add up. */
export class Monitors {
  private readonly bodies: { sides: Int32Array; cells: Int32Array; tetrahedra: Int32Array }[];
  private readonly probes: Probes;
  private readonly sums: Float64Array;

  constructor(
    private readonly flow: Flow,
    private readonly mode: TimeMode,
  ) {
    const { space, subdomain } = flow.context;
    this.bodies = subdomain.forceSides.map((sides) => ({
      sides: space.adopt(sides),
      cells: space.adopt(sides.map((side) => subdomain.cellOfSide[side])),
      tetrahedra: space.adopt(Int32Array.from(new Set(sides.map((side) => side >> 2))).sort()),
    }));
    this.probes = new Probes(flow);
    this.sums = space.float64(8);
  }

  /** How many numbers ownParts gives. */
  get count(): number {
    const { probeCount, scalars } = this.flow.context.problem;
    return 6 * this.bodies.length + probeCount * (4 + scalars.length);
  }

  /** `offset` is what the solver's pressure lacks on a wall. Only after a step is there a time derivative. */
  ownParts(staticPressure: Float64Array, offset: number, afterStep: boolean): number[] {
    return [
      ...this.forces(offset, afterStep ? this.mode.inertia() : undefined),
      ...this.probes.ownParts(staticPressure),
    ];
  }

  /** Reads the sum of every rank's parts. */
  interpret(sums: number[]): Pick<StepReport, 'forces' | 'probes'> {
    const { probeCount, scalars } = this.flow.context.problem;
    const rows = (first: number, count: number, width: number): number[][] =>
      Array.from({ length: count }, (_, n) => sums.slice(first + n * width, first + (n + 1) * width));
    return {
      forces: rows(0, this.bodies.length, 6),
      probes: rows(6 * this.bodies.length, probeCount, 4 + scalars.length),
    };
  }

  /** Evaluates the residual again, on the tetrahedra at the wall alone. */
  private forces(offset: number, inertia?: Inertia): number[] {
    const { context, momentum, boundary, projection } = this.flow;
    const { kernels, scheme, problem } = context;
    const { velocity, residual } = momentum;
    const pressure = this.mode.pressure();
    const level = offset + projection.level / problem.density;
    return this.bodies.flatMap(({ sides, cells, tetrahedra }) => {
      kernels.startResidual(
        cells.length,
        cells,
        velocity,
        inertia?.base,
        inertia?.rate ?? 0,
        momentum.source,
        residual,
      );
      momentum.addFluxes(tetrahedra.length, tetrahedra, velocity, pressure, scheme.slopes);
      kernels.sumForces(sides.length, sides, boundary.mobility, pressure, level, residual, this.sums.fill(0));
      if (momentum.turbulence) {
        kernels.startResidual(cells.length, cells, velocity, undefined, 0, undefined, residual);
        momentum.turbulence.walls.addFriction(velocity, residual);
        kernels.subtractVectors(cells.length, cells, residual, this.sums.subarray(4));
      }
      const fromPressure = [...this.sums.subarray(0, 3)];
      return [...fromPressure.map((part, axis) => part + this.sums[4 + axis]), ...fromPressure].map(
        (force) => problem.density * force,
      );
    });
  }
}
