import type { Float64s } from '../../kernels/arrays.js';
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
        values: this.meansOf(eddyViscosity, 2, 1, context.problem.density),
      });
    }
    return averages?.duration
      ? [...fields, ...this.convert({ ...averages.fields, ranges: averages.ranges }, 1 / averages.duration, 'Mean')]
      : fields;
  }

  private convert({ pressure, velocity, pairs, ranges }: Snapshot, factor: number, suffix: string): Field[] {
    const { context, projection, scalars } = this.flow;
    const { vertices, cells, problem, kernels, space } = context;
    const toVertices = (field: Float64s, stride: number, width: number, offset = 0): Float64Array => {
      space.clear(this.sums);
      for (let half = 0; half < stride; half += 2)
        kernels.addToVertices(field.subarray(half), 8 * stride, this.sums.subarray(half));
      return this.meansOf(this.sums.subarray(offset), stride, width, factor);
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

  /** From integrals around the owned vertices, of which the first `width` in every `stride` are wanted. */
  private meansOf(integrals: Float64s, stride: number, width: number, factor: number): Float64Array {
    const { kernels, space, vertices, geometry } = this.flow.context;
    return space.copyOut(width * vertices.owned, (out) => {
      for (let k = 0; k < width; k++)
        kernels.scaleComponent(
          vertices.owned,
          integrals.subarray(k),
          stride,
          geometry.inverseVertexVolumes,
          out.subarray(k),
          width,
        );
      kernels.copyComponent(out.length, factor, out, 1, out, 1);
    });
  }

  /** A vertex on a wall shows the mean velocity of the wall faces around it. A mean over time knows only walls at rest. */
  private withWallVelocity(velocity: Float64Array, averaged: boolean): Float64Array {
    const { kernels, space, vertices } = this.flow.context;
    return space.temporarily((pool) => {
      const [faces, out] = [pool.int32(vertices.owned), pool.adopt(velocity)];
      for (const { sides, velocities, condition } of this.flow.boundaries.solid)
        if (!(averaged && condition.velocity))
          kernels.averageAtCorners(sides.length, sides, velocities, vertices.owned, faces, out);
      return new Float64Array(out);
    });
  }
}
