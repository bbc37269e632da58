# The lid-driven cubic cavity at Re 1000, as in Albensoeder and Kuhlmann (2005).
mesh: { box: { min: [0, 0, 0], max: [1, 1, 1], cells: [24, 24, 24], grading: [4, 4, 4] } }
fluid: { density: 1, viscosity: 1.0e-3 }
time: { mode: steady }
boundaries:
  zmax: { type: wall, velocity: [1, 0, 0] }
  default: { type: wall }
monitors:
  lines:
    vertical: { from: [0.5, 0.5, 0], to: [0.5, 0.5, 1], points: 401 }
    horizontal: { from: [0, 0.5, 0.5], to: [1, 0.5, 0.5], points: 401 }
