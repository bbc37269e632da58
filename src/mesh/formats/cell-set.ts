import { List } from './list.js';
import type { Shape } from './shapes.js';

/** For each shape that was split: where the tetrahedra of each cell start, and where the last end. */
export type Pieces = Map<Shape, Int32Array>;

/** Whole numbers, kept as the starts and ends of their unbroken runs. */
export class Runs {
  readonly bounds = new List(Int32Array);

  add(first: number, count = 1): void {
    const { bounds } = this;
    if (bounds.length === 0 || bounds.values[bounds.length - 1] !== first) {
      const at = bounds.extend(2);
      bounds.values[at] = first;
    }
    bounds.values[bounds.length - 1] = first + count;
  }
}

/** Some cells of a mesh, each by its shape and its place among the cells of that shape. */
export class CellSet {
  readonly byShape = new Map<Shape, Runs>();

  of(shape: Shape): Runs {
    if (!this.byShape.has(shape)) this.byShape.set(shape, new Runs());
    return this.byShape.get(shape)!;
  }
}

/** The tetrahedra that the cells became, once each and in ascending order. */
export function listTetrahedra(sets: CellSet[], pieces: Pieces): Int32Array {
  const list = new List(Int32Array);
  let ascending = true;
  for (const [shape, { bounds }] of sets.flatMap(({ byShape }) => [...byShape])) {
    const starts = pieces.get(shape);
    for (let k = 0; k < bounds.length; k += 2) {
      const first = starts ? starts[bounds.values[k]] : bounds.values[k];
      const end = starts ? starts[bounds.values[k + 1]] : bounds.values[k + 1];
      ascending &&= list.length === 0 || first > list.values[list.length - 1];
      for (let t = first, at = list.extend(end - first); t < end; t++) list.values[at++] = t;
    }
  }
  if (ascending) return list.view();
  return list
    .view()
    .sort()
    .filter((t, n, all) => n === 0 || t !== all[n - 1]);
}
