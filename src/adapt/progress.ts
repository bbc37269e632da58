// What a checkpoint holds of an adaptive run: the meshes so far in its header, and the present one among its numbers.
import * as z from 'zod';
import { InputError } from '../errors.js';
import type { SimplexMesh, Simplices } from '../mesh/refine/simplices.js';
import type { Checkpoint } from '../results/checkpoint.js';

const VERSION = 1;
const PARTS = ['elements', 'facets', 'ridges'] as const;

const levelSchema = z.object({
  tetrahedra: z.int(),
  spacing: z.number(),
  steps: z.int(),
  /** Of the equations and the monitors that it was solved with. */
  fingerprint: z.string(),
  /** As in the summary. In a limit cycle they are its means, and `bands` has the same shape. */
  values: z.record(z.string(), z.unknown()),
  bands: z.record(z.string(), z.unknown()).optional(),
  /** For each monitor, and last for the fluxes. */
  indicators: z.array(z.number()),
});

const progressSchema = z.object({
  version: z.literal(VERSION),
  /** The fingerprint of the first mesh, with its facets and ridges. */
  first: z.string(),
  /** Those before the checkpoint's own mesh. */
  levels: z.array(levelSchema),
});

export type LevelRecord = z.output<typeof levelSchema>;

export function describeProgress(first: string, levels: LevelRecord[]): z.output<typeof progressSchema> {
  return { version: VERSION, first, levels };
}

export function arraysOf(mesh: SimplexMesh): Record<string, Float64Array> {
  return Object.fromEntries([
    ['adapt.points', mesh.points],
    ...PARTS.flatMap((part) => [
      [`adapt.${part}`, new Float64Array(mesh[part].corners)],
      [`adapt.${part}.origins`, new Float64Array(mesh[part].origins)],
    ]),
  ]) as Record<string, Float64Array>;
}

/** Nothing for a checkpoint on the first mesh. */
export function readProgress(
  { header, state: { numbers } }: Checkpoint,
  file: string,
  first: { fingerprint: string; mesh: SimplexMesh },
): { levels: LevelRecord[]; mesh: SimplexMesh } | undefined {
  if (header.adapt === undefined) return undefined;
  const { data } = progressSchema.safeParse(header.adapt);
  if (!data) throw new InputError(`Cannot resume: ${file} was refined by a newer release. Upgrade tetraflow.`);
  if (data.first !== first.fingerprint)
    throw new InputError(
      `Cannot resume: ${file} was refined from another mesh, or from one with other patches or zones.`,
    );
  const [elements, facets, ridges] = PARTS.map((part): Simplices => ({
    width: first.mesh[part].width,
    corners: new Int32Array(numbers[`adapt.${part}`]),
    origins: new Int32Array(numbers[`adapt.${part}.origins`]),
  }));
  return { levels: data.levels, mesh: { points: numbers['adapt.points'], elements, facets, ridges } };
}
