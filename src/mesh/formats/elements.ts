// The elements of a file as a reader finds them, and sets of them.
import { List } from './list.js';
import { POLYGON, POLYHEDRON, type Shape } from './shapes.js';

/** Lists of any length, one after another. */
export class Rows {
  readonly items = new List(Int32Array);
  /** Where each row starts, and where the last ends. */
  readonly starts = new List(Int32Array);

  constructor() {
    this.starts.push(0);
  }

  get count(): number {
    return this.starts.length - 1;
  }

  /** Makes a row of the items that were added since the last, and returns its number. */
  endRow(): number {
    this.starts.push(this.items.length);
    return this.count - 1;
  }

  row(n: number): Int32Array {
    return this.items.values.subarray(this.starts.values[n], this.starts.values[n + 1]);
  }

  lengthOf(n: number): number {
    return this.starts.values[n + 1] - this.starts.values[n];
  }

  clear(): void {
    this.items.length = 0;
    this.starts.length = 1;
  }
}

/** An element is known by its shape, and by its place among the elements of that shape. */
export class Elements {
  readonly polygons = new Rows();
  /** The polygons of each; as ~polygon where that faces into it. */
  readonly polyhedra = new Rows();
  private readonly byShape = new Map<Shape, List<Int32Array>>();

  /** The corners of all elements of a fixed shape. */
  of(shape: Shape): List<Int32Array> {
    if (!this.byShape.has(shape)) this.byShape.set(shape, new List(Int32Array));
    return this.byShape.get(shape)!;
  }

  count(shape: Shape): number {
    if (shape === POLYGON) return this.polygons.count;
    return shape === POLYHEDRON ? this.polyhedra.count : this.of(shape).length / shape.corners;
  }

  /** Those that the file has, in the order in which it brought them up. */
  shapes(dimension: number): Shape[] {
    return [...this.byShape.keys(), POLYGON, POLYHEDRON].filter(
      (shape) => shape.dimension === dimension && this.count(shape) > 0,
    );
  }

  /** Of anything but a polyhedron. */
  cornersOf(shape: Shape, n: number): Int32Array {
    if (shape === POLYGON) return this.polygons.row(n);
    return this.of(shape).values.subarray(n * shape.corners, (n + 1) * shape.corners);
  }

  /** Adds anything but a polyhedron, from the first `count` corners, and returns its place. */
  add(shape: Shape, corners: ArrayLike<number>, count = shape.corners || corners.length): number {
    const list = shape === POLYGON ? this.polygons.items : this.of(shape);
    const at = list.extend(count);
    for (let k = 0; k < count; k++) list.values[at + k] = corners[k];
    return shape === POLYGON ? this.polygons.endRow() : at / count;
  }

  /** From the corners of each of its faces. Returns its place. */
  addPolyhedron(faces: number[][]): number {
    for (const face of faces) this.polyhedra.items.push(this.add(POLYGON, face));
    return this.polyhedra.endRow();
  }

  /** Every list that holds numbers of points. */
  cornerLists(): Int32Array[] {
    return [...this.byShape.values(), this.polygons.items].map((list) => list.view());
  }
}

/** Whole numbers, kept as the starts and ends of their unbroken runs. */
export class Runs {
  readonly bounds = new List(Int32Array);

  add(first: number, count = 1): void {
    const { bounds } = this;
    if (count === 0) return;
    if (bounds.length === 0 || bounds.values[bounds.length - 1] !== first) {
      const at = bounds.extend(2);
      bounds.values[at] = first;
    }
    bounds.values[bounds.length - 1] = first + count;
  }
}

export class ElementSet {
  readonly byShape = new Map<Shape, Runs>();

  of(shape: Shape): Runs {
    if (!this.byShape.has(shape)) this.byShape.set(shape, new Runs());
    return this.byShape.get(shape)!;
  }
}

/** Visits the runs of the sets' elements that have the given dimension. */
export function forEachRun(
  sets: ElementSet[],
  dimension: number,
  visit: (shape: Shape, first: number, end: number) => void,
): void {
  for (const { byShape } of sets) {
    for (const [shape, { bounds }] of byShape) {
      if (shape.dimension !== dimension) continue;
      for (let k = 0; k < bounds.length; k += 2) visit(shape, bounds.values[k], bounds.values[k + 1]);
    }
  }
}

export function hasDimension(sets: ElementSet[], dimension: number): boolean {
  return sets.some(({ byShape }) =>
    [...byShape].some(([shape, { bounds }]) => shape.dimension === dimension && bounds.length > 0),
  );
}
