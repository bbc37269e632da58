import type { Float64s } from '../kernels/arrays.js';

/** Four doubles a cell, which the parts of the solver take turns to use. Two at once is an error. */
export class Scratch {
  private borrower?: string;

  constructor(private readonly memory: Float64s) {}

  /** Its content is what the last borrower left. */
  take(borrower: string): Float64s {
    if (this.borrower) throw new Error(`${borrower} needs the scratch memory, which ${this.borrower} still holds`);
    this.borrower = borrower;
    return this.memory;
  }

  /** Does nothing unless this borrower holds it. */
  release(borrower: string): void {
    if (this.borrower === borrower) this.borrower = undefined;
  }

  /** Lends it until `use` is done. */
  lend<T>(borrower: string, use: (memory: Float64s) => T): T {
    const result = use(this.take(borrower));
    if (result instanceof Promise) return result.finally(() => this.release(borrower)) as T;
    this.release(borrower);
    return result;
  }
}
