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

/** More of them, by what is hard about each for SST. */
export const DRAWN_FOR_SST = {
  'a sliver with two faces on the wall': ['elbow', 'turbulent', '5.0'],
  'slow eddies in its corners': ['orifice', 'turbulent', '4.1'],
};

export const fixture = (name) => `test/fixtures/everyday/${name}.msh.gz`;
export const box = (max, cells, grading) => ({ box: { max, cells, grading } });
export const inlet = (velocity, more) => ({ type: 'inlet', velocity, ...more });
