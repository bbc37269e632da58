// A first case file for a mesh, with conditions guessed for its patches.
import YAML from 'yaml';
import { formatPoint, printable } from '../errors.js';
import { DEPTH, boundingBox } from '../mesh/mesh.js';
import { type MeshSurvey, type PatchSurvey, surveyMesh } from '../mesh/survey.js';
import type { Topology } from '../mesh/topology.js';
import { type Guess, guessTypes } from './starter-types.js';

export interface Starter {
  text: string;
  /** The type of condition that each patch got. */
  guesses: Map<string, string>;
}

const SCHEMA = new URL('../../docs/case.schema.json', import.meta.url);
/** Low enough for the first run to converge on any fair mesh. */
const REYNOLDS_NUMBER = 20;
/** A mesh that is longer than this, in metres, may well be in millimetres. */
const LONGEST_LIKELY = 10;

function scalar(text: string): string {
  const plain = /^\p{L}[\p{L}\d_./-]*$/u.test(text) && YAML.parse(text) === text;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return plain || /^\d{1,9}$/.test(text) ? text : JSON.stringify(text).replace(/[\p{Cc}\u00a0\u202f]/gu, escape);
}

function short(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** A question for the user, if the mesh's size suggests millimetres. */
export function doubtOnScale({ points, plane }: Topology): string | undefined {
  const { min, max } = boundingBox(points);
  const length = Math.max(...max.slice(0, plane ? 2 : 3).map((end, axis) => end - min[axis]));
  return length > LONGEST_LIKELY ? `The mesh is ${short(length)} m long. Is it in millimetres?` : undefined;
}

function conditionOf({ type, partner }: Guess, { area, normal }: PatchSurvey, dimensions: number): string {
  if (partner !== undefined) return `{ type: periodic, with: ${scalar(partner)} }`;
  if (type === 'outlet') return '{ type: outlet, pressure: 0 }';
  if (type !== 'inlet') return `{ type: ${type} }`;
  if (!normal) return `{ type: inlet, flowRate: ${short(area, 6)}*U }`;
  const components = normal
    .slice(0, dimensions)
    .map((n) => Number((-n).toFixed(6)))
    .map((n) => (n === 0 ? '0' : `${n}*U`.replace(/^(-?)1\*/, '$1')));
  return `{ type: inlet, velocity: [${components.join(', ')}] }`;
}

function boundaryLines(name: string, { patches, dimensions }: MeshSurvey, guess?: Guess): string[] {
  const { faces, area, extent } = patches[name];
  if (!extent) return [`  # ${printable(name)} lies inside the volume. It is open, unless it is given { type: wall }.`];
  const [from, to] = [extent.min, extent.max].map((point) => formatPoint(point.slice(0, dimensions)));
  const facts = `${faces} faces, ${short(area)} m², from ${from} to ${to}`;
  if (!guess) return [`  # ${printable(name)}: ${facts}. A face takes one condition, and others cover these.`];
  return [
    `  # ${facts}${guess.caveat ? `. ${guess.caveat}` : ''}`,
    `  ${scalar(name)}: ${conditionOf(guess, patches[name], dimensions)}`,
  ];
}

function zoneLines({ volumes }: MeshSurvey): string[] {
  const groups = Object.entries(volumes);
  return [
    `# A zone is ${groups.length > 0 ? 'one of these volume groups, or ' : ''}any name with a condition such as where: x > 1. Choose among:`,
    '#   { porous: { darcy: 1.0e6, forchheimer: 10 } }    { rotation: { axis: [0, 0, 1], speed: 10 } }    { sources: { dye: 1 } }',
    ...(groups.length > 0 ? ['# zones:'] : []),
    ...groups.map(
      ([name, { tetrahedra, volume }]) => `#   ${scalar(name)}: {} # ${tetrahedra} tetrahedra, ${short(volume)} m³`,
    ),
  ];
}

/** Of the first inlet, or else of the whole mesh. A mesh that is one cell thick has only its other two lengths. */
function typicalLength({ patches, volume, dimensions }: MeshSurvey, inlet?: string): number {
  const planes = Object.values(patches).reduce((sum, { kind, area }) => sum + (kind === 'empty' ? area : 0), 0);
  const depth = dimensions === 2 ? DEPTH : planes && (2 * volume) / planes;
  if (inlet === undefined) return depth ? Math.sqrt(volume / depth) : Math.cbrt(volume);
  return depth ? patches[inlet].area / depth : Math.sqrt(patches[inlet].area);
}

/** `file` is the mesh as the case is to name it; the topology is scaled already. */
export function writeStarter(topology: Topology, file: string, scale = 1): Starter {
  const survey = surveyMesh(topology);
  const { patches, extent, tetrahedra, quality, dimensions } = survey;
  const guessed = guessTypes(topology);
  const guesses = new Map([...guessed].map(([name, { type }]) => [name, type]));
  const size = extent.max.slice(0, dimensions).map((end, axis) => end - extent.min[axis]);
  const inlet = [...guesses].find(([, type]) => type === 'inlet');
  const length = typicalLength(survey, inlet?.[0]);
  const wall = [...guesses].findLast(([, type]) => type === 'wall')?.[0] ?? [...guesses.keys()][0] ?? 'PATCH';
  const list = (point: number[]): string => `[${formatPoint(point.slice(0, dimensions)).slice(1, -1)}]`;
  const doubt = scale === 1 && doubtOnScale(topology);
  const remarks = [
    doubt ? `${doubt} Then scale is 0.001.` : 'For a mesh in millimetres, scale is 0.001.',
    dimensions === 2 && 'It is 2D: forces, areas and flow rates are for one metre of depth.',
  ].filter(Boolean);
  const text = `# yaml-language-server: $schema=${SCHEMA.href}
# Units are SI. Any number may be an expression; field values may use x, y, z and t.
formatVersion: 1

# ${tetrahedra} tetrahedra, ${size.map((side) => short(side)).join(' × ')} m. ${remarks.join('\n# ')}
mesh: { file: ${scalar(file)}, scale: ${scale} }

constants:
  U: 1 # inlet speed, m/s

# Placeholders, which give a Reynolds number near ${REYNOLDS_NUMBER}. Water is 998 and 1.0e-3; air is 1.2 and 1.8e-5.
fluid:
  density: 1 # kg/m³
  viscosity: ${short(length / REYNOLDS_NUMBER, 2)} # dynamic, Pa s

# turbulence: { model: k-omega-sst } # or spalart-allmaras, k-epsilon, wale. Inlets then need intensity and lengthScale
# species:
#   dye: { diffusivity: 1.0e-5 } # inlets then need a value, such as dye: 1

time: { mode: steady } # or { mode: implicit, end: 10 }, with output: { every: 1 }

# The types are from the mesh file, or guessed from the names. Choose among:
#   { type: inlet, velocity: [U, 0, 0] }    { type: inlet, flowRate: 0.01 }    { type: outlet, pressure: 0 }
#   { type: wall }    { type: slip }    { type: periodic, with: OTHER_PATCH }
boundaries:
${Object.keys(patches)
  .flatMap((name) => boundaryLines(name, survey, guessed.get(name)))
  .join('\n')}
  # Every face that has no condition above.
  default: { type: wall }

${zoneLines(survey).join('\n')}

# monitors:
#   forces:
#     body: { patches: [${scalar(wall)}] }
#   probes:
#     point: ${list(quality.worst[0].centre)}
#   lines:
#     diagonal: { from: ${list(extent.min)}, to: ${list(extent.max)}, points: 100 }
`;
  return { text, guesses };
}
