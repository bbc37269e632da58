/** A typed array that grows. */
export class List<Values extends Int32Array | Float64Array> {
  length = 0;
  values: Values;

  constructor(private readonly Type: new (length: number) => Values) {
    this.values = new Type(0);
  }

  /** Makes room for `count` more. Room that is never written to costs no memory. */
  reserve(count: number): void {
    if (this.length + count <= this.values.length) return;
    const values = new this.Type(Math.max(this.length + count, 2 * this.length));
    values.set(this.view());
    this.values = values;
  }

  /** Lengthens the list by `count`, and returns where the new part starts in `values`. */
  extend(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(16);
    this.values[this.length++] = value;
  }

  append(values: ArrayLike<number>): void {
    const at = this.extend(values.length);
    this.values.set(values, at);
  }

  view(): Values {
    return this.values.subarray(0, this.length) as Values;
  }
}
