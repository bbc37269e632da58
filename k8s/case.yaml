# Laminar flow into a square duct. It needs no mesh file, so the base runs as it is.
mesh: { box: { max: [4, 1, 1], cells: [64, 16, 16] } }
fluid: { viscosity: 0.02 }
time: { mode: steady }
boundaries:
  xmin: { type: inlet, velocity: [1, 0, 0] }
  xmax: { type: outlet }
  default: { type: wall }
monitors:
  lines:
    axis: { from: [0, 0.5, 0.5], to: [4, 0.5, 0.5] }
