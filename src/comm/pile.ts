/** Numbers set end to end, in memory that is used again: fresh memory costs several times what filling it does. */
export class Pile {
  private room = new Float64Array(0);
  private length = 0;

  get values(): Float64Array {
    return this.room.subarray(0, this.length);
  }

  clear(): void {
    this.length = 0;
  }

  add(values: ArrayLike<number>): void {
    const start = this.extend(values.length);
    this.room.set(values, start);
  }

  /** Adds doubles as they were received. */
  merge(bytes: Uint8Array): void {
    const start = this.extend(bytes.length / 8);
    new Uint8Array(this.room.buffer).set(bytes, 8 * start);
  }

  replace(bytes: Uint8Array): void {
    this.clear();
    this.merge(bytes);
  }

  /** Returns where the new numbers go. */
  private extend(count: number): number {
    const { room, length } = this;
    this.length += count;
    if (this.length > room.length) {
      this.room = new Float64Array(Math.max(this.length, 2 * room.length));
      this.room.set(room.subarray(0, length));
    }
    return length;
  }
}
