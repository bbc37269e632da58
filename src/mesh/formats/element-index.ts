import type { ElementSet } from './elements.js';
import { List } from './list.js';
import * as shapes from './shapes.js';

const SHAPES = [shapes.LINE, shapes.TRIANGLE, shapes.QUADRANGLE, shapes.POLYGON].concat([
  shapes.TETRAHEDRON,
  shapes.PYRAMID,
  shapes.PRISM,
  shapes.HEXAHEDRON,
  shapes.POLYHEDRON,
]);

/** For files whose groups refer to elements of all shapes by one numbering: what the n-th element became. */
export class ElementIndex {
  private readonly shapes = new List(Int32Array);
  private readonly places = new List(Int32Array);

  get length(): number {
    return this.places.length;
  }

  /** Without a shape, for an element that is passed over. */
  push(shape?: shapes.Shape, place = 0): void {
    this.shapes.push(shape ? SHAPES.indexOf(shape) : -1);
    this.places.push(place);
  }

  shapeOf(n: number): shapes.Shape | undefined {
    return SHAPES[this.shapes.values[n]];
  }

  placeOf(n: number): number {
    return this.places.values[n];
  }

  addTo(set: ElementSet, n: number): void {
    const shape = this.shapeOf(n);
    if (shape) set.of(shape).add(this.placeOf(n));
  }
}
