export const WALL = { type: 'wall' };
export const SLIP = { type: 'slip' };
export const OUTLET = { type: 'outlet' };
/** The two planes of a box that is one cell thick. */
export const SLAB = { zmin: SLIP, zmax: SLIP };

/** Cases of the survey whose meshes are kept: family, flow and seed. */
export const DRAWN = [
  ['tee', 'pressure-driven', 'test'],
  ['orifice', 'turbulent', 'test'],
  ['layered-foil', 'laminar', 'test'],
  ['layered-pipe', 'unsteady', 'test'],
];

export const fixture = (name) => `test/fixtures/everyday/${name}.msh.gz`;
export const box = (max, cells, grading) => ({ box: { max, cells, grading } });
export const inlet = (velocity, more) => ({ type: 'inlet', velocity, ...more });
