/** Of the standard model (Launder and Spalding 1974). */
export const K_EPSILON = { cMu: 0.09, c1: 1.44, c2: 1.92, sigmaK: 1, sigmaEpsilon: 1.3 };
