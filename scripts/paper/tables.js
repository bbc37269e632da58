// The errors that Busto, Ferrín, Toro and Vázquez-Cendón published, by test, scheme and field, from the coarsest mesh on.
export const PAPER_ERRORS = {
  laminar: {
    'first-order': { pressure: [1.24e-1, 5.7e-2, 2.96e-2], velocity: [6.4e-2, 3.32e-2, 1.78e-2] },
    'cvc-orthogonal': { pressure: [6.3e-2, 1.91e-2, 8.84e-3], velocity: [5.51e-2, 2.06e-2, 8.95e-3] },
    'cvc-galerkin': { pressure: [5.98e-2, 1.58e-2, 4.58e-3], velocity: [5.41e-2, 1.88e-2, 6.52e-3] },
    lader: { pressure: [4.1e-2, 8.74e-3, 2.03e-3], velocity: [2.61e-2, 5.76e-3, 1.24e-3] },
  },
  turbulent: {
    'first-order': {
      pressure: [6.97e-1, 5.52e-1, 4.93e-1],
      velocity: [4.4e-2, 2.8e-2, 2.18e-2],
      k: [3.85e-2, 2.45e-2, 2.09e-2],
      epsilon: [1.53e-2, 8.47e-3, 6.4e-3],
      tracer: [2.93e-2, 2.04e-2, 1.76e-2],
    },
    'cvc-galerkin': {
      pressure: [2.7e-1, 7.6e-2, 2.09e-2],
      velocity: [1.5e-2, 5.18e-3, 1.49e-3],
      k: [1.54e-2, 3.24e-3, 8.22e-4],
      epsilon: [1.06e-2, 2.39e-3, 6.35e-4],
      tracer: [7.27e-3, 1.89e-3, 4.86e-4],
    },
    'cvc-orthogonal': {
      pressure: [6.23e-1, 5.13e-1, 4.75e-1],
      velocity: [4.08e-2, 2.65e-2, 2.1e-2],
      k: [3.18e-2, 2.13e-2, 1.95e-2],
      epsilon: [1.51e-2, 8.17e-3, 6.15e-3],
      tracer: [2.51e-2, 1.85e-2, 1.68e-2],
    },
    lader: {
      pressure: [2.68e-1, 7.61e-2, 2.1e-2],
      velocity: [1.51e-2, 5.17e-3, 1.5e-3],
      k: [1.37e-2, 2.51e-3, 5.89e-4],
      epsilon: [9.87e-3, 1.8e-3, 4.09e-4],
      tracer: [7.25e-3, 1.6e-3, 3.79e-4],
    },
  },
  sphereThin: {
    'cvc-galerkin': {
      pressure: [7.48e-2, 6.59e-2, 4.75e-2, 4.02e-2, 3.24e-2],
      velocity: [1.33e-1, 1.17e-1, 8.52e-2, 7.21e-2, 5.82e-2],
      tracer: [4e-2, 3.56e-2, 2.63e-2, 2.2e-2, 1.73e-2],
    },
    lader: {
      pressure: [1.02e-3, 7.25e-4, 3.23e-4, 2.12e-4, 1.25e-4],
      velocity: [2.48e-3, 1.81e-3, 8.17e-4, 5.41e-4, 3.24e-4],
      tracer: [2.31e-2, 1.83e-2, 1e-2, 7.11e-3, 4.59e-3],
    },
  },
  sphereThick: {
    'cvc-galerkin': {
      pressure: [3.31e-2, 2.74e-2, 1.72e-2, 1.34e-2, 9.69e-3],
      velocity: [5.13e-2, 4.29e-2, 2.74e-2, 2.15e-2, 1.57e-2],
      tracer: [2.19e-3, 1.67e-3, 9.02e-4, 6.62e-4, 4.54e-4],
    },
    lader: {
      pressure: [3.68e-4, 2.54e-4, 1.12e-4, 7.57e-5, 4.78e-5],
      velocity: [9.02e-4, 6.24e-4, 2.6e-4, 1.66e-4, 9.54e-5],
      tracer: [1.61e-3, 1.16e-3, 5.55e-4, 3.85e-4, 2.48e-4],
    },
  },
};

/** Test 4: the paper's LADER result, and the benchmark's interval. */
export const PAPER_CYLINDER = {
  drag: { paper: 6.1249, interval: [6.05, 6.25] },
  lift: { paper: 0.0161, interval: [0.008, 0.01] },
  pressureDrop: { paper: 0.1662, interval: [0.165, 0.175] },
};
