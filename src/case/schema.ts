// The shape of a case file. The descriptions are what editors show.
import * as z from 'zod';
import { MOST_TETRAHEDRA } from '../mesh/formats/limits.js';
import { GRADIENT_FIELDS, SCHEMES } from '../problem/problem.js';
import type { Keys } from '../problem/reader.js';
import { BOUNDARY_TYPES } from '../solver/boundaries/types.js';
import { TURBULENCE_TYPES, VISCOSITY_TYPES } from '../solver/models/types.js';
import { MONITOR_KINDS, type MonitorResults } from '../solver/monitors/kinds.js';
import { zoneKeys } from './zones.js';

export const STEADY_DEFAULTS = { tolerance: 1e-5, maxIterations: 3000 };

// Where this has a number, a file may have an expression in the constants; conform.ts evaluates it.
const positive = z.number().positive();
const nonNegative = z.number().nonnegative();
const count = z.int().positive();
const point = z.tuple([z.number(), z.number(), z.number()]);
const value = z.union([z.number(), z.string().meta({ title: 'an expression' })]);
const vector = z.tuple([value, value, value]);
const patchName = z.string().meta({ title: 'a patch name', type: ['string', 'integer'] });
const filePath = z.string().meta({ title: 'a path' });

// Keys beyond the fixed ones name scalars.
const scalarValue = value.describe('The value of a species, or of a scalar of the turbulence model.');
const scalarCondition = z
  .union([
    ...value.options,
    z.strictObject({ flux: value.describe('Into the fluid, per unit area, times density.') }),
    z.strictObject({
      transfer: value.describe('The flux is transfer × (ambient − the value at the wall). In kg/(m² s): h over c_p.'),
      ambient: value.describe('The value beyond the wall.'),
    }),
  ])
  .describe('The value of a scalar, its flux, or a transfer coefficient. Without any there is no flux.');
const fields = {
  velocity: vector.optional().describe('m/s.'),
  pressure: value.optional().describe('Pa.'),
};

const inflow = {
  intensity: positive.optional().describe('Turbulence intensity, such as 0.05.'),
  lengthScale: positive.optional().describe('Turbulence length scale, in m.'),
  viscosityRatio: positive.optional().describe('The eddy viscosity over the molecular one, in place of lengthScale.'),
};
export const KEYS: Keys = {
  z,
  positive,
  nonNegative,
  point,
  value,
  vector,
  patchName,
  scalarValue,
  scalarCondition,
  inflow,
};

type BoundarySchema = z.ZodObject<{ type: z.ZodLiteral<string> }, z.core.$loose>;
const boundary = z.discriminatedUnion('type', BOUNDARY_TYPES.map((type) => type.keys(KEYS)) as [BoundarySchema]);

const box = z.strictObject({
  min: point.default([0, 0, 0]).describe('The lowest corner, in m.'),
  max: point.default([1, 1, 1]).describe('The highest corner, in m.'),
  cells: z.tuple([count, count, count]).describe('Bricks along each axis. Each is cut into six tetrahedra.'),
  grading: z
    .tuple([positive, positive, positive])
    .optional()
    .describe('Per axis, the size of the middle bricks over that of the end ones.'),
});

const mesh = z.union([
  filePath,
  z.strictObject({
    file: filePath.describe('A mesh file or an OpenFOAM case, relative to the case file.'),
    scale: positive.default(1).describe('Multiplies the coordinates: 0.001 for millimetres.'),
    split: z
      .enum(['mirrored', 'uniform'])
      .optional()
      .describe('How other cells are cut into tetrahedra: towards the middle of the mesh, or all one way.'),
  }),
  z.strictObject({ box: box.describe('A box, with the patches xmin, xmax, ymin, ymax, zmin and zmax.') }),
]);

const column = z.string().meta({ title: 'a heading or a number', type: ['string', 'integer'] });
export const tableSchema = z.strictObject({
  file: filePath.optional().describe('A CSV file with two columns, relative to the case file.'),
  rows: z
    .array(z.tuple([z.number(), z.number()]).meta({ title: 'a row of two numbers, such as [0, 1]' }))
    .min(1)
    .optional()
    .describe('In place of a file: [argument, value] for each row.'),
  period: positive.optional().describe('The table repeats after this. Without it, the ends hold.'),
  columns: z
    .tuple([column, column])
    .meta({ title: 'a list of two columns, such as [1, 3]' })
    .optional()
    .describe('In a file with more columns: those of the argument and the value, by heading or by number from 1.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, if the file leaves it in doubt.'),
});

const fluid = z.strictObject({
  density: positive.default(1).describe('kg/m³.'),
  viscosity: z.union(VISCOSITY_TYPES.map((type) => type.keys(KEYS))).describe('Dynamic, in Pa s.'),
});

const species = z.strictObject({
  diffusivity: nonNegative.describe('Molecular, in m²/s.'),
  schmidt: positive.default(0.7).describe('The turbulent Schmidt (or Prandtl) number.'),
});

const time = z.strictObject({
  mode: z
    .enum(['steady', 'implicit', 'explicit'])
    .optional()
    .describe('By default implicit if there is an end, and otherwise steady.'),
  tolerance: positive
    .optional()
    .describe(`Steady: the residual at which to stop. Default ${STEADY_DEFAULTS.tolerance}.`),
  maxIterations: count.optional().describe(`Steady: when to give up. Default ${STEADY_DEFAULTS.maxIterations}.`),
  end: positive.optional().describe('Implicit and explicit: the final time, in s.'),
  step: positive.optional().describe('Implicit and explicit: a fixed step, in s.'),
  cfl: positive
    .optional()
    .describe('Explicit: the CFL number that sets the step. By default, the largest stable step.'),
  courant: positive.optional().describe('Implicit: the Courant number that sets the step.'),
});

const line = z.strictObject({
  from: point.describe('m.'),
  to: point.describe('m.'),
  points: count.max(100_000).default(100).describe('Evenly spaced. Those outside the mesh are left out.'),
});

const monitors = z.strictObject({
  ...(Object.fromEntries(
    MONITOR_KINDS.map(({ key, keys, description }) => [
      key,
      z.record(z.string(), keys(KEYS)).default({}).describe(description),
    ]),
  ) as Record<keyof MonitorResults, z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodType>>>),
  lines: z.record(z.string(), line).default({}).describe('Lines, by name, sampled at the end of the run.'),
});

const output = z.strictObject({
  every: positive.optional().describe('Simulated seconds between outputs. The final state is always written.'),
  averageFrom: nonNegative.optional().describe('Adds time averages from this time on, in s.'),
  fields: z
    .array(
      z
        .enum(GRADIENT_FIELDS)
        .meta({ $comment: 'The other fields are always written, and averageFrom adds the means, tawss and osi.' }),
    )
    .optional()
    .describe('More fields to write: q is the Q criterion.'),
});

const adapt = z.strictObject({
  tolerance: positive.lt(1).default(0.01).describe("The monitors' relative error to reach: 0.01 is 1%."),
  maxTetrahedra: count
    .max(MOST_TETRAHEDRA)
    .default(1_000_000)
    .describe('No mesh is larger. A 2D mesh has three a triangle.'),
});

const checkpoint = z.strictObject({
  steps: count.optional().describe('Steps between checkpoints.'),
  minutes: positive.optional().describe('Wall-clock minutes between checkpoints.'),
});

const initial = z
  .object({
    ...fields,
    from: filePath.optional().describe('A result folder on the same mesh to start from, in place of the other values.'),
  })
  .catchall(scalarValue);

const sources = z
  .object({ momentum: vector.optional().describe('N/m³.') })
  .catchall(value.describe('The source of a scalar, per unit volume, times density.'));

export const caseSchema = z.strictObject({
  $schema: filePath.optional().describe('Where an editor finds this schema.'),
  formatVersion: z.literal(1).optional().describe('The version of the case format.'),
  mesh: mesh.describe('A mesh file or an OpenFOAM case, the same with a scale, or a box.'),
  constants: z.record(z.string(), value).default({}).describe('Named numbers, for use in any value.'),
  tables: z
    .record(z.string(), tableSchema)
    .default({})
    .describe('Functions of one argument, by name, for use in any expression. They are linear between their rows.'),
  fluid: fluid.describe('The properties of the fluid.'),
  turbulence: z
    .strictObject({
      model: z
        .enum(['laminar', ...TURBULENCE_TYPES.map(({ name }) => name)])
        .describe(TURBULENCE_TYPES.map(({ description }) => description).join(' ')),
    })
    .optional()
    .describe('Laminar by default.'),
  species: z
    .record(z.string(), species)
    .default({})
    .describe('Passive scalars, such as a dye or temperature, by name.'),
  scheme: z.enum(SCHEMES).default('lader').describe('The discretisation of transport.'),
  time: time.default({}).describe('A steady solution, or steps through time.'),
  initial: initial.default({}).describe('The state at the start. By default the exact solution, or else rest.'),
  boundaries: z
    .record(z.string(), boundary)
    .describe('A condition for each patch, by name or number; default takes the rest.'),
  zones: z
    .record(z.string(), zoneKeys(KEYS, sources))
    .default({})
    .describe('Porous, rotating or heated parts of the volume, by the name of a volume group, or any name with where.'),
  sources: z
    .union([z.literal('manufactured'), sources])
    .default({})
    .describe(
      'Per unit volume; they may use the scalars, u, v and w. manufactured derives them from the exact solution.',
    ),
  exact: z
    .object({
      ...fields,
      wallDistance: value.optional().describe('m. A turbulence model then takes this as the distance to a wall.'),
    })
    .catchall(scalarValue)
    .optional()
    .describe('A known solution. Errors against it are reported.'),
  monitors: monitors.prefault({}).describe('What to measure.'),
  output: output.default({}).describe('Which fields are written, and when.'),
  adapt: adapt.optional().describe('Steady: refines the mesh until the monitors are known to a tolerance.'),
  checkpoint: z
    .union([z.literal(false), checkpoint])
    .default({})
    .describe('How often to save the state; false for never.'),
  solver: z
    .strictObject({ pressureTolerance: positive.lt(1).optional().describe('Relative, for each pressure solve.') })
    .default({})
    .describe('Settings of the linear solvers.'),
});

export type CaseData = z.output<typeof caseSchema>;

/** The schema for editors, which docs/case.schema.json holds. */
export function caseJsonSchema(): object {
  return z.toJSONSchema(caseSchema.meta({ title: 'tetraflow case' }), {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema }) {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      // On a 2D mesh a vector may leave out its z.
      if (jsonSchema.minItems === 3) jsonSchema.minItems = 2;
      const numeric = (jsonSchema.type === 'number' || jsonSchema.type === 'integer') && !('const' in jsonSchema);
      if (numeric) Object.assign(jsonSchema, { type: [jsonSchema.type, 'string'] });
    },
  });
}
