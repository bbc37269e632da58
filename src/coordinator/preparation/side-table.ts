/** A small number for some of a mesh's sides. A Map would overflow at 2²⁴ of them. */
export class SideTable {
  /** Each number plus one, and 0 for none. */
  private readonly entries: Uint16Array;

  constructor(sideCount: number) {
    this.entries = new Uint16Array(sideCount);
  }

  has(side: number): boolean {
    return this.entries[side] > 0;
  }

  get(side: number): number | undefined {
    return this.has(side) ? this.entries[side] - 1 : undefined;
  }

  set(side: number, value: number): void {
    this.entries[side] = value + 1;
  }

  sidesWith(value: number): number[] {
    const sides: number[] = [];
    for (let side = -1; (side = this.entries.indexOf(value + 1, side + 1)) >= 0;) sides.push(side);
    return sides;
  }
}
