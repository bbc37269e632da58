import { InputError } from '../../errors.js';

/** Up to here, twelve numbers a tetrahedron can be indexed with 32 bits. */
export const MOST_TETRAHEDRA = 100_000_000;
export const MOST_NODES = 100_000_000;
/** Groups may overlap, so a small file could otherwise name a great many faces and cells. */
export const MOST_GROUPS_OF_AN_ELEMENT = 100;
/** A gzipped file, or one that comes through a pipe, is held in memory while it is read. */
export const MOST_BYTES_IN_MEMORY = 2 ** 31;

export function describeExcess(count: number, items: string, limit: number): string {
  return `${count.toLocaleString('en')} ${items} are more than the limit of ${limit.toLocaleString('en')}`;
}

export function checkSize(source: string, tetrahedra: number): void {
  if (tetrahedra > MOST_TETRAHEDRA)
    throw new InputError(`${source}: ${describeExcess(tetrahedra, 'tetrahedra', MOST_TETRAHEDRA)}.`);
}
