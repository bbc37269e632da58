import { createHash } from 'node:crypto';
import { FAMILIES } from './families.js';

/** What each kind of flow changes in a laminar case. Speeds are near 1, so the viscosity is about 1/Re. */
export const FLOWS = {
  laminar: () => ({}),
  turbulent: (between, { inlet }) => ({
    turbulence: { model: 'k-epsilon' },
    fluid: { viscosity: 10 ** -between(4.5, 6) },
    inlet: { ...inlet, intensity: 0.05, lengthScale: 0.07 },
  }),
  'pressure-driven': (between, { drive }) => ({ inlet: { type: 'outlet', pressure: drive ?? between(1, 2) } }),
  unsteady: (between) => ({ time: { end: 3 }, fluid: { viscosity: 10 ** -between(2.5, 4) } }),
};

/** @type {(planes: [number, number][]) => string} */
function surfacesOn(planes) {
  const corner = (axis, at, far) => [0, 1, 2].map((k) => (k === axis ? at + far * 1e-6 : far * 99));
  return planes
    .map(([axis, at]) => `Surface In BoundingBox{${corner(axis, at, -1)},${corner(axis, at, 1)}}`)
    .join(', ');
}

/**
 * A Gmsh script, and a case for its mesh that leaves every setting at its default but the iteration limit.
 * @type {(family: string, flow: string, seed: string) => { script: string, input: object }}
 */
export function draw(family, flow, seed) {
  let drawn = 0;
  const between = (low, high) =>
    low +
    ((high - low) * createHash('sha256').update(`${seed} ${family} ${flow} ${drawn++}`).digest().readUInt32BE()) /
      2 ** 32;
  const { script, patches, inflow = [1, 0, 0], drive } = FAMILIES[family](between);
  const groups = Object.entries(patches).map(
    ([name, planes]) => `Physical Surface("${name}") = {${surfacesOn(planes)}};`,
  );
  const usual = {
    inlet: { type: 'inlet', velocity: inflow },
    fluid: { viscosity: 1 / between(50, 150) },
    time: { maxIterations: 600 },
  };
  const { inlet, ...settings } = { ...usual, ...FLOWS[flow](between, { ...usual, drive }) };
  const boundaries = {
    inlet,
    outlet: { type: 'outlet' },
    ...(patches.free && { free: { type: 'slip' } }),
    default: { type: 'wall' },
  };
  return {
    script: [script, ...groups, 'Physical Volume("fluid") = Volume{:};', ''].join('\n'),
    input: { ...settings, boundaries },
  };
}
