// Which of a result's fields belong on the slices, and which on the walls.
import { flowVariable } from '../problem/reader.js';
import type { Field } from '../solver/reports.js';

/** A field at the mesh's points. */
export type PointField = Pick<Field, 'name' | 'width'> & { values: Float64Array };

/** These are zero away from walls, so a slice would show nothing. The others come with the mean wall shear. */
const ALWAYS = ['wallShear', 'yPlus', 'wallShearMean'];
const WITH_MEANS = ['tawss', 'osi'];

/** `onWall` marks the points at which a wall's own field is not zero. */
export function sortFields(fields: PointField[]): { inner: PointField[]; atWalls: PointField[]; onWall: Uint8Array } {
  const has = (wanted: string): boolean => fields.some(({ name }) => name === wanted);
  // A species may have taken one of the names.
  const averaged = WITH_MEANS.map((name) => (has(flowVariable(name)) ? flowVariable(name) : name));
  const names = has('wallShearMean') ? [...ALWAYS, ...averaged] : ALWAYS;
  const own = fields.filter(({ name }) => names.includes(name));
  const onWall = new Uint8Array(own.length > 0 ? own[0].values.length / own[0].width : 0);
  for (const { values, width } of own)
    for (let at = 0; at < values.length; at++) if (values[at] !== 0) onWall[Math.floor(at / width)] = 1;
  const pressures = fields.filter(({ name }) => /^pressure(Mean)?$/.test(name));
  const isMean = ({ name }: PointField): number => Number(name.endsWith('Mean') || averaged.includes(name));
  return {
    inner: fields.filter((field) => !own.includes(field)),
    atWalls: own.length > 0 ? [...pressures, ...own].sort((a, b) => isMean(a) - isMean(b)) : [],
    onWall,
  };
}
