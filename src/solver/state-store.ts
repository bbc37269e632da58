import type { Subdomain } from '../mesh/subdomain.js';
import type { Field, SolverState } from './reports.js';

type Values = Field['values'];

/**
 * The register of everything that one step hands to the next. Whatever is not kept here must be derived again from
 * what is, or a resumed run would differ from an undisturbed one.
 */
export class StateStore {
  private readonly fields: (Field & { needed(): boolean })[] = [];
  private readonly numbers = new Map<string, Float64Array>();
  private readonly records = new Map<string, Record<string, number>>();

  constructor(private readonly subdomain: Subdomain) {}

  /** A field is left out of a saved state while it is not `needed`. */
  field<T extends Values>(
    name: string,
    location: Field['location'],
    width: number,
    values: T,
    needed = (): boolean => true,
  ): T {
    this.fields.push({ name, location, width, values, needed });
    return values;
  }

  /** Numbers that are the same on every rank. */
  list(name: string, length: number): Float64Array {
    this.numbers.set(name, new Float64Array(length));
    return this.numbers.get(name)!;
  }

  record<T extends Record<string, number>>(name: string, values: T): T {
    this.records.set(name, values);
    return values;
  }

  /** This rank's owned share. The fields are views, valid until the next step. */
  save(): Pick<SolverState, 'numbers' | 'fields'> {
    const numbers = Object.fromEntries(this.numbers);
    for (const [name, record] of this.records) {
      for (const key of Object.keys(record)) numbers[`${name}.${key}`] = Float64Array.of(record[key]);
    }
    return { numbers, fields: this.fields.filter((field) => field.needed()).map((field) => this.ownedShare(field)) };
  }

  /** Takes values for every local entity. What the state lacks keeps its initial value. */
  restore({ numbers, fields }: Pick<SolverState, 'numbers' | 'fields'>): void {
    for (const [name, list] of this.numbers) if (numbers[name]?.length === list.length) list.set(numbers[name]);
    for (const [name, record] of this.records) {
      for (const key of Object.keys(record)) record[key] = numbers[`${name}.${key}`]?.[0] ?? record[key];
    }
    for (const { name, values } of this.fields) {
      const saved = fields.find((field) => field.name === name);
      if (saved) values.set(saved.values.subarray(0, values.length));
    }
  }

  ownedShare({ name, location, width, values }: Field): Field {
    const { cells, vertices, activeTetrahedra, cellOfSide } = this.subdomain;
    if (location !== 'tetrahedron')
      return {
        name,
        location,
        width,
        values: values.subarray(0, width * (location === 'cell' ? cells : vertices).owned),
      };
    const share = values.slice();
    let length = 0;
    for (let t = 0; t < activeTetrahedra; t++) {
      for (let k = 0; cellOfSide[4 * t] < cells.owned && k < width; k++) share[length++] = values[width * t + k];
    }
    return { name, location, width, values: share.subarray(0, length) };
  }
}
