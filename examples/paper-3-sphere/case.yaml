# Test 3 of Busto et al.: a Gaussian sphere that diffuses through one turn of a rigid rotation.
# The paper's meshes have 6, 7, 10, 12 and 15 cells in z, and three times as many in x and y. It also uses mu = 1.0e-2.
mesh: { box: { min: [-0.9, -0.9, -0.3], max: [0.9, 0.9, 0.3], cells: [18, 18, 6] } }
constants: { mu: 1.0e-3, sigma: 0.08 }
fluid: { density: 1, viscosity: mu }
species:
  tracer: { diffusivity: mu }
time: { mode: explicit, end: 2*pi }
exact:
  velocity: [-y, x, 0]
  pressure: 0
  tracer: >-
    (sigma^2 / (sigma^2 + 2*mu*t))^1.5
    * exp(-((x + 0.25*cos(t))^2 + (y + 0.25*sin(t))^2 + z^2) / (2*(sigma^2 + 2*mu*t)))
sources:
  momentum: [-x, -y, 0]
boundaries:
  default: { type: exact }
