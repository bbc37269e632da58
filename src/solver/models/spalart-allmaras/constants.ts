/** Spalart and Allmaras (1994). kernels/assembly/spalart-allmaras.ts has the same. */
export const SPALART = {
  cb1: 0.1355,
  cb2: 0.622,
  sigma: 2 / 3,
  kappa: 0.41,
  cw2: 0.3,
  cw3: 2,
  cv1: 7.1,
  c2: 0.7,
  c3: 0.9,
};
