/** Menter, Kuntz and Langtry (2003). kernels/assembly/k-omega-sst.ts has the same. */
export const SST = {
  betaStar: 0.09,
  a1: 0.31,
  inner: { sigmaK: 0.85, sigmaOmega: 0.5, beta: 0.075, gamma: 5 / 9 },
  outer: { sigmaK: 1, sigmaOmega: 0.856, beta: 0.0828, gamma: 0.44 },
};
