// Womersley's flow in a pipe of radius 1, with complex numbers as pairs.
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = (z, [c, d]) => times(z, [c / (c * c + d * d), -d / (c * c + d * d)]);
const oneLess = ([a, b]) => [1 - a, -b];

/** J_n(z), for n of 0 or 1. */
function bessel(n, z) {
  let term = n ? times(z, [0.5, 0]) : [1, 0];
  let sum = term;
  for (let k = 1; k < 60; k++) {
    term = times(term, times(times(z, z), [-0.25 / (k * (k + n)), 0]));
    sum = [sum[0] + term[0], sum[1] + term[1]];
  }
  return sum;
}

/** For the mean speed sin(t), at a Womersley number α. The viscosity is 1/α², and the density 1. */
export function womersley(alpha) {
  const root = [-alpha * Math.SQRT1_2, alpha * Math.SQRT1_2];
  const [j0, j1] = [0, 1].map((n) => bessel(n, root));
  const core = over([0, -1], oneLess(over(times(j1, [2, 0]), times(root, j0))));
  const wave = (amplitude) => ({
    amplitude: Math.hypot(...amplitude),
    at: (t) => times(amplitude, [Math.cos(t), Math.sin(t)])[0],
  });
  return {
    speed: (r) => wave(times(core, oneLess(over(bessel(0, times(root, [r, 0])), j0)))),
    shear: wave(times(core, times(over(times(root, j1), j0), [-1 / alpha ** 2, 0]))),
    /** −∂p/∂z */
    gradient: wave(times(core, [0, 1])),
  };
}
