import type { Float64s } from '../../kernels/arrays.js';
import { cornersOfSide } from '../../mesh/mesh.js';
import type { Flow } from '../flow.js';
import type { Field } from '../reports.js';
import type { TimeAverages } from './time-averages.js';

const BORROWER = 'the output fields';

/** The solver's arrays, or their integrals over time. */
interface Snapshot {
  pressure: Float64s;
  velocity: Float64s;
  pairs: Float64s[];
  ranges?: Float64Array[];
}

/** `width` numbers from each record of `stride`, times a factor for the record. */
function extract(
  values: Float64s,
  count: number,
  stride: number,
  width: number,
  factor: (i: number) => number,
): Float64Array {
  const out = new Float64Array(width * count);
  for (let i = 0; i < count; i++)
    for (let k = 0; k < width; k++) out[width * i + k] = factor(i) * values[stride * i + k];
  return out;
}

/**
 * The fields that a user sees, in SI units: on the cells, where they live, and on the vertices. A vertex gets the
 * volume-weighted mean of the linear fields of its tetrahedra.
 */
export class OutputFields {
  private readonly sums: Float64s;

  constructor(private readonly flow: Flow) {
    this.sums = flow.context.space.float64(4 * flow.context.vertices.count);
  }

  /** Ends the life of the fields last collected. */
  release(): void {
    this.flow.context.scratch.release(BORROWER);
  }

  /** The largest field lies in the scratch memory, until it is released. */
  collect(pressure: Float64s, averages?: TimeAverages): Field[] {
    const { context, momentum, scalars, turbulence } = this.flow;
    const now = { pressure, velocity: momentum.velocity, pairs: scalars?.pairs.map(({ values }) => values) ?? [] };
    const fields = this.convert(now, 1, '');
    const eddyViscosity = turbulence?.varying.vertexSums;
    if (eddyViscosity) {
      fields.push({
        name: 'eddyViscosity',
        location: 'vertex',
        width: 1,
        values: extract(
          eddyViscosity,
          context.vertices.owned,
          2,
          1,
          (vertex) => context.problem.density * context.geometry.inverseVertexVolumes[vertex],
        ),
      });
    }
    return averages?.duration
      ? [...fields, ...this.convert({ ...averages.fields, ranges: averages.ranges }, 1 / averages.duration, 'Mean')]
      : fields;
  }

  private convert({ pressure, velocity, pairs, ranges }: Snapshot, factor: number, suffix: string): Field[] {
    const { context, projection, scalars } = this.flow;
    const { vertices, cells, problem, kernels, geometry, space } = context;
    const toVertices = (field: Float64s, stride: number, width: number, offset = 0): Float64Array => {
      this.sums.fill(0);
      for (let half = 0; half < stride; half += 2)
        kernels.addToVertices(field.subarray(half), 8 * stride, this.sums.subarray(half));
      return extract(
        this.sums.subarray(offset),
        vertices.owned,
        stride,
        width,
        (vertex) => factor * geometry.inverseVertexVolumes[vertex],
      );
    };
    const onCells = (field: Float64s, stride: number, width: number, room?: Float64s): Float64Array => {
      const copy = (out: Float64s): Float64s => {
        for (let k = 0; k < width; k++)
          kernels.copyComponent(cells.owned, factor, field.subarray(k), stride, out.subarray(k), width);
        return out;
      };
      return room ? copy(room.subarray(0, width * cells.owned)) : space.copyOut(width * cells.owned, copy);
    };
    const fields: Field[] = [
      {
        name: 'pressure',
        location: 'vertex',
        width: 1,
        values: pressure
          .slice(0, vertices.owned)
          .map((value) => projection.open.level + problem.density * factor * value),
      },
      {
        name: 'velocity',
        location: 'vertex',
        width: 3,
        values: this.withWallVelocity(toVertices(velocity, 4, 3), suffix !== ''),
      },
      {
        name: 'velocity',
        location: 'cell',
        width: 3,
        values: onCells(velocity, 4, 3, suffix ? undefined : context.scratch.take(BORROWER)),
      },
    ];
    for (const { name, pair, lane } of scalars?.all ?? []) {
      const values = pairs[scalars!.pairs.indexOf(pair)];
      // Extrapolating to a vertex must not take a scalar out of its range.
      const [low, high] = ranges?.[pair.members[lane]] ?? [pair.range[lane], pair.range[2 + lane]];
      fields.push(
        {
          name,
          location: 'vertex',
          width: 1,
          values: toVertices(values, 2, 1, lane).map((value) => Math.min(high, Math.max(low, value))),
        },
        { name, location: 'cell', width: 1, values: onCells(values.subarray(lane), 2, 1) },
      );
    }
    return fields.map((field) => ({ ...field, name: field.name + suffix }));
  }

  /** A vertex on a wall shows the mean velocity of the wall faces around it. A mean over time knows only walls at rest. */
  private withWallVelocity(velocity: Float64Array, averaged: boolean): Float64Array {
    const { geometry, vertices } = this.flow.context;
    const faces = new Int32Array(vertices.owned);
    for (const { sides, velocities, condition } of this.flow.boundaries.solid) {
      if (averaged && condition.velocity) continue;
      sides.forEach((side, n) => {
        for (const vertex of cornersOfSide(geometry.vertexOfSide, side)) {
          if (vertex >= vertices.owned) continue;
          const earlier = faces[vertex]++;
          for (let axis = 0; axis < 3; axis++)
            velocity[3 * vertex + axis] =
              (earlier * velocity[3 * vertex + axis] + velocities[4 * n + axis]) / (earlier + 1);
        }
      });
    }
    return velocity;
  }
}
