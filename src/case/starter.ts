// A first case file for a mesh, with conditions guessed from the names of its patches.
import YAML from 'yaml';
import { formatPoint, printable } from '../errors.js';
import { type PatchSurvey, surveyMesh } from '../mesh/survey.js';
import type { Topology } from '../mesh/topology.js';
import { fold } from './names.js';

export interface Starter {
  text: string;
  /** The type of condition that each patch got. */
  guesses: Map<string, string>;
}

const SCHEMA = new URL('../../docs/case.schema.json', import.meta.url);
/** Low enough for the first run to converge on any fair mesh. */
const REYNOLDS_NUMBER = 20;
const TYPES_BY_NAME: [RegExp, string][] = [
  [/wall|no.?slip/, 'wall'],
  [/inlet|inflow|intake|entrance|^in$/, 'inlet'],
  [/outlet|outflow|exit|^out$/, 'outlet'],
  [/symm|slip|^sym$/, 'slip'],
];

function scalar(text: string): string {
  const plain = /^\p{L}[\p{L}\d_./-]*$/u.test(text) && YAML.parse(text) === text;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return plain || /^\d{1,9}$/.test(text) ? text : JSON.stringify(text).replace(/[\p{Cc}\u00a0\u202f]/gu, escape);
}

function short(value: number, digits = 3): number {
  return Number(value.toPrecision(digits));
}

/** A patch that shares faces with an earlier one gets no condition. Inlets and outlets come first. */
function guessTypes({ patches, twinOfSide }: Topology): Map<string, string> {
  const named = patches.map(({ name, sides }) => ({
    name,
    sides,
    type: TYPES_BY_NAME.find(([pattern]) => pattern.test(fold(name)))?.[1] ?? 'wall',
  }));
  const claimed = new Uint8Array(twinOfSide.length);
  const types = new Map<string, string>();
  for (const { name, sides, type } of named.sort((a, b) => Number(a.type === 'wall') - Number(b.type === 'wall'))) {
    if (sides.length === 0 || name === '__proto__' || name === 'default' || sides.some((side) => claimed[side]))
      continue;
    for (const side of sides) claimed[side] = 1;
    types.set(name, type);
  }
  // What comes in must have a way out.
  if (![...types.values()].includes('outlet'))
    for (const [name, type] of types) if (type === 'inlet') types.set(name, 'wall');
  return types;
}

function conditionOf(type: string, { area, normal }: PatchSurvey): string {
  if (type === 'outlet') return '{ type: outlet, pressure: 0 }';
  if (type !== 'inlet') return `{ type: ${type} }`;
  if (!normal) return `{ type: inlet, flowRate: ${short(area, 6)}*U }`;
  const components = normal
    .map((n) => Number((-n).toFixed(6)))
    .map((n) => (n === 0 ? '0' : `${n}*U`.replace(/^(-?)1\*/, '$1')));
  return `{ type: inlet, velocity: [${components.join(', ')}] }`;
}

function boundaryLines(name: string, patch: PatchSurvey, type?: string): string[] {
  const { faces, area, extent } = patch;
  if (!extent) return [`  # ${printable(name)} lies inside the volume, and takes no condition.`];
  const facts = `${faces} faces, ${short(area)} m², from ${formatPoint(extent.min)} to ${formatPoint(extent.max)}`;
  if (!type) return [`  # ${printable(name)}: ${facts}. A face takes one condition, and others cover these.`];
  return [`  # ${facts}`, `  ${scalar(name)}: ${conditionOf(type, patch)}`];
}

/** `file` is the mesh as the case is to name it; the topology is scaled already. */
export function writeStarter(topology: Topology, file: string, scale = 1): Starter {
  const { patches, extent, volume, tetrahedra, quality } = surveyMesh(topology);
  const guesses = guessTypes(topology);
  const size = extent.max.map((end, axis) => end - extent.min[axis]);
  const inlet = [...guesses].find(([, type]) => type === 'inlet');
  const length = inlet ? Math.sqrt(patches[inlet[0]].area) : Math.cbrt(volume);
  const wall = [...guesses].findLast(([, type]) => type === 'wall')?.[0] ?? [...guesses.keys()][0] ?? 'PATCH';
  const list = (point: number[]): string => `[${formatPoint(point).slice(1, -1)}]`;
  const text = `# yaml-language-server: $schema=${SCHEMA.href}
# Units are SI. Any number may be an expression; field values may use x, y, z and t.
formatVersion: 1

# ${tetrahedra} tetrahedra, ${size.map((side) => short(side)).join(' × ')} m. For a mesh in millimetres, scale is 0.001.
mesh: { file: ${scalar(file)}, scale: ${scale} }

constants:
  U: 1 # inlet speed, m/s

# Placeholders, which give a Reynolds number near ${REYNOLDS_NUMBER}. Water is 998 and 1.0e-3; air is 1.2 and 1.8e-5.
fluid:
  density: 1 # kg/m³
  viscosity: ${short(length / REYNOLDS_NUMBER, 2)} # dynamic, Pa s

# turbulence: { model: k-epsilon } # inlets then need intensity and lengthScale, or k and epsilon
# species:
#   dye: { diffusivity: 1.0e-5 } # inlets then need a value, such as dye: 1

time: { mode: steady } # or { mode: implicit, end: 10 }, with output: { every: 1 }

# The types are guessed from the names. Choose among:
#   { type: inlet, velocity: [U, 0, 0] }    { type: inlet, flowRate: 0.01 }    { type: outlet, pressure: 0 }
#   { type: wall }    { type: slip }    { type: periodic, with: OTHER_PATCH }
boundaries:
${Object.entries(patches)
  .flatMap(([name, patch]) => boundaryLines(name, patch, guesses.get(name)))
  .join('\n')}
  # Every face that has no condition above.
  default: { type: wall }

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
