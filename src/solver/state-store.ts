import type { Float64s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Subdomain } from '../mesh/subdomain.js';
import type { Field, SolverState } from './reports.js';

type Values = Field['values'];

/**
 * The register of everything that one step hands to the next. Whatever is not kept here must be derived again from
 * what is, or a resumed run would differ from an undisturbed one.
 */
export class StateStore {
  private readonly fields: (Field & { needed(): boolean })[] = [];
  private readonly numbers = new Map<string, { values: Float64Array; needed(): boolean }>();
  private readonly optional = new Map<string, { values?: Float64Array }>();
  private readonly components = new Map<string, Float64s>();
  private readonly records = new Map<string, { record: Record<string, number>; needed(): boolean }>();

  constructor(
    private readonly subdomain: Subdomain,
    private readonly space: Workspace,
  ) {}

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

  /** One lane of a cell field of pairs, saved on its own so that the pairing of scalars may change. */
  component(name: string, pairs: Float64s, lane: number): void {
    this.components.set(name, pairs.subarray(lane));
  }

  /** Numbers that are the same on every rank. */
  list(name: string, length: number, needed = (): boolean => true): Float64Array {
    const values = new Float64Array(length);
    this.numbers.set(name, { values, needed });
    return values;
  }

  /** Numbers that come and go, or whose count is not known at first. */
  optionalList(name: string): { values?: Float64Array } {
    return this.optional.set(name, {}).get(name)!;
  }

  record<T extends Record<string, number>>(name: string, values: T, needed = (): boolean => true): T {
    this.records.set(name, { record: values, needed });
    return values;
  }

  /** This rank's owned share. The fields are views, valid until the next step. */
  save(): Pick<SolverState, 'numbers' | 'fields'> {
    const numbers: SolverState['numbers'] = {};
    for (const [name, { values, needed }] of this.numbers) if (needed()) numbers[name] = values;
    for (const [name, { values }] of this.optional) if (values) numbers[name] = values;
    for (const [name, { record, needed }] of this.records) {
      for (const key of needed() ? Object.keys(record) : []) numbers[`${name}.${key}`] = Float64Array.of(record[key]);
    }
    const fields = this.fields.filter((field) => field.needed()).map((field) => this.ownedShare(field));
    const { space, subdomain } = this;
    const { owned } = subdomain.cells;
    for (const [name, pairs] of this.components) {
      const values = space.copyOut(owned, (out) => space.kernels.copyComponent(owned, 1, pairs, 2, out, 1));
      fields.push({ name, location: 'cell', width: 1, values });
    }
    return { numbers, fields };
  }

  /** Takes values for every local entity. What the state lacks keeps its initial value. */
  restore({ numbers, fields }: Pick<SolverState, 'numbers' | 'fields'>): void {
    for (const [name, { values }] of this.numbers)
      if (numbers[name]?.length === values.length) values.set(numbers[name]);
    for (const [name, list] of this.optional) list.values = numbers[name]?.slice();
    for (const [name, { record }] of this.records) {
      for (const key of Object.keys(record)) record[key] = numbers[`${name}.${key}`]?.[0] ?? record[key];
    }
    for (const { name, values } of this.fields) {
      const saved = fields.find((field) => field.name === name);
      if (saved) values.set(saved.values.subarray(0, values.length));
    }
    for (const [name, pairs] of this.components) {
      fields.find((field) => field.name === name)?.values.forEach((value, i) => (pairs[2 * i] = value));
    }
  }

  private ownedShare({ name, location, width, values }: Field): Field {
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
