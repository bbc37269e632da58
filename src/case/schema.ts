import { z } from 'zod';
import { SCHEMES } from './problem.js';

const number = z.preprocess(
  (given) =>
    typeof given === 'string' && given.trim() !== '' && Number.isFinite(Number(given)) ? Number(given) : given,
  z.number(),
);
const positive = number.pipe(z.number().positive());
const nonNegative = number.pipe(z.number().nonnegative());
const count = number.pipe(z.int().positive());
const value = z.union([z.number(), z.string()], 'expected a number or an expression');
const vector = z.tuple([value, value, value]);
const point = z.tuple([number, number, number]);
const patchName = z.union([z.string(), z.number()]).transform(String);
const scalarCondition = z.union([value, z.strictObject({ flux: value })]);

// Keys beyond the fixed ones name scalars; resolve.ts checks them against the case's own.
const fields = { velocity: vector.optional(), pressure: value.optional() };

const boundary = z.discriminatedUnion('type', [
  z
    .object({
      type: z.literal('inlet'),
      velocity: vector.optional(),
      flowRate: value.optional(),
      intensity: positive.optional(),
      lengthScale: positive.optional(),
    })
    .catchall(value),
  z.object({ type: z.literal('outlet'), pressure: value.default(0) }).catchall(value),
  z.object({ type: z.literal('wall'), velocity: vector.optional() }).catchall(scalarCondition),
  z.object({ type: z.enum(['slip', 'symmetry']) }).catchall(scalarCondition),
  z.strictObject({ type: z.literal('periodic'), with: patchName }),
  z.strictObject({ type: z.literal('exact') }),
]);

const box = z.strictObject({
  min: point.default([0, 0, 0]),
  max: point.default([1, 1, 1]),
  cells: z.tuple([count, count, count]),
  grading: z.tuple([positive, positive, positive]).optional(),
});

export const caseSchema = z.strictObject({
  formatVersion: z.literal(1).optional(),
  mesh: z.union([
    z.string(),
    z.strictObject({ file: z.string(), scale: positive.default(1) }),
    z.strictObject({ box }),
  ]),
  constants: z.record(z.string(), value).default({}),
  fluid: z.strictObject({ density: value.default(1), viscosity: value }),
  turbulence: z.strictObject({ model: z.enum(['laminar', 'k-epsilon']) }).optional(),
  species: z.record(z.string(), z.strictObject({ diffusivity: value, schmidt: positive.default(0.7) })).default({}),
  scheme: z.enum(SCHEMES).default('lader'),
  time: z
    .strictObject({
      mode: z.enum(['steady', 'implicit', 'explicit']).optional(),
      tolerance: positive.optional(),
      maxIterations: count.optional(),
      end: value.optional(),
      step: value.optional(),
      cfl: positive.optional(),
      courant: positive.optional(),
    })
    .default({}),
  initial: z
    .object({ ...fields, from: z.string().min(1).optional() })
    .catchall(value)
    .default({}),
  boundaries: z.record(z.string(), boundary),
  sources: z.union([z.literal('manufactured'), z.object({ momentum: vector.optional() }).catchall(value)]).default({}),
  exact: z.object(fields).catchall(value).optional(),
  monitors: z
    .strictObject({
      forces: z
        .record(
          z.string(),
          z.strictObject({
            patches: z.array(patchName).min(1),
            reference: z.strictObject({ velocity: value, area: value }).optional(),
          }),
        )
        .default({}),
      probes: z.record(z.string(), point).default({}),
      lines: z.record(z.string(), z.strictObject({ from: point, to: point, points: count.default(100) })).default({}),
    })
    .prefault({}),
  output: z.strictObject({ every: value.optional(), averageFrom: nonNegative.optional() }).default({}),
  checkpoint: z
    .union([z.literal(false), z.strictObject({ steps: count.optional(), minutes: positive.optional() })])
    .default({}),
  solver: z.strictObject({ pressureTolerance: number.pipe(z.number().gt(0).lt(1)).optional() }).default({}),
});

export type CaseData = z.output<typeof caseSchema>;
