import type { Float64s } from '../../kernels/arrays.js';
import type { GradientField } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import type { Field } from '../reports.js';

/** ∂u_j/∂x_i */
type Gradient = (i: number, j: number) => number;

function overPairs(term: Gradient): number {
  let sum = 0;
  for (let k = 0; k < 9; k++) sum += term(k % 3, Math.floor(k / 3));
  return sum;
}

const FORMULAS: Record<GradientField, { width: number; at(g: Gradient, component: number): number }> = {
  vorticity: { width: 3, at: (g, k) => g((k + 1) % 3, (k + 2) % 3) - g((k + 2) % 3, (k + 1) % 3) },
  // ½ (Ω:Ω − S:S)
  q: { width: 1, at: (g) => -0.5 * overPairs((i, j) => g(i, j) * g(j, i)) },
  // √(2 S:S)
  shearRate: { width: 1, at: (g) => Math.sqrt(0.5 * overPairs((i, j) => (g(i, j) + g(j, i)) ** 2)) },
};

/** What the case wants of the velocity's gradient. That is averaged at a vertex first, or its noise would be squared. */
export class GradientFields {
  private readonly wanted: GradientField[];
  private readonly sums: Float64s;

  constructor(private readonly flow: Flow) {
    const { problem, space, vertices } = flow.context;
    this.wanted = problem.outputFields ?? [];
    this.sums = space.float64(this.wanted.length > 0 ? 12 * vertices.count : 0);
  }

  collect(): Field[] {
    const { kernels, geometry, vertices, problem } = this.flow.context;
    if (this.wanted.length === 0) return [];
    const { sums } = this;
    kernels.addGradientsToVertices(this.flow.momentum.velocity, sums.fill(0));
    const across = problem.layer?.axis;
    return this.wanted.map((name) => {
      const { width, at } = FORMULAS[name];
      const values = new Float64Array(width * vertices.owned);
      let vertex = 0;
      const gradient: Gradient = (i, j) =>
        i === across ? 0 : sums[12 * vertex + 4 * i + j] * geometry.inverseVertexVolumes[vertex];
      for (; vertex < vertices.owned; vertex++)
        for (let k = 0; k < width; k++) values[width * vertex + k] = at(gradient, k);
      return { name, location: 'vertex', width, values };
    });
  }
}
