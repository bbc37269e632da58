// The case's zones: their keys, and what they add to the sources.
import type { z } from 'zod';
import type { Point } from '../mesh/mesh.js';
import { type Expression, type VectorExpression, operate, product, substitute, sum } from '../problem/expression.js';
import type { Problem, Sources, Zone } from '../problem/problem.js';
import { type EntryReader, type Keys, zoneVariable } from '../problem/reader.js';
import { type GivenRotation, readRotation, rotationKeys } from '../problem/rotation.js';

export interface GivenZone<GivenSources> {
  where?: number | string;
  porous?: Record<'darcy' | 'forchheimer', number | Point>;
  rotation?: GivenRotation;
  sources?: GivenSources;
}

export function zoneKeys<GivenSources>(
  keys: Keys,
  sources: z.ZodType<GivenSources>,
): z.ZodType<GivenZone<GivenSources>> {
  const { z, value, nonNegative } = keys;
  const coefficient = z.union([nonNegative, z.tuple([nonNegative, nonNegative, nonNegative])]).default(0);
  return z.strictObject({
    where: value
      .optional()
      .describe("A condition on x, y and z. Without it, the zone's name is that of a volume group."),
    porous: z
      .strictObject({
        darcy: coefficient.describe('One over the permeability, in 1/m². One value, or one along each axis.'),
        forchheimer: coefficient.describe(
          'The loss coefficient per length, in 1/m. One value, or one along each axis.',
        ),
      })
      .optional()
      .describe('A drag of (μ darcy + ½ ρ forchheimer |u|) u per unit volume.'),
    rotation: rotationKeys(keys)
      .optional()
      .describe('A rotating frame. Walls that turn with it need the same rotation.'),
    sources: sources.optional().describe('Sources that act in this zone alone.'),
  });
}

export function readZone(
  name: string,
  given: GivenZone<unknown>,
  sources: Sources | undefined,
  reader: EntryReader,
): Zone {
  const { where, porous, rotation } = given;
  const alongAxes = (value: number | Point): Point => (typeof value === 'number' ? [value, value, value] : value);
  return {
    name,
    where: where === undefined ? undefined : reader.expression(['where'], where, ['x', 'y', 'z']),
    porous: porous && { darcy: alongAxes(porous.darcy), forchheimer: alongAxes(porous.forchheimer) },
    rotation: rotation && readRotation(rotation, reader),
    sources,
  };
}

/** A value that counts by a zone's share of each cell. Outside the zone it need not be a number. */
export function within(zone: number, value: Expression): Expression {
  return operate('?', zoneVariable(zone), product(zoneVariable(zone), value), 0);
}

/** What is left of a source away from every zone. */
export function outsideZones({ zones = [] }: Problem, source: Expression): Expression {
  return zones.length > 0 ? substitute(source, new Map(zones.map((_, n) => [zoneVariable(n), 0]))) : source;
}

export function addZoneSources(everywhere: Sources, zones: Zone[]): Sources {
  const add = (part: keyof Sources): Expression[] =>
    everywhere[part].map((source, k) =>
      sum(source, ...zones.map(({ sources }, n) => within(n, sources?.[part][k] ?? 0))),
    );
  return { momentum: add('momentum') as VectorExpression, scalars: add('scalars') };
}
