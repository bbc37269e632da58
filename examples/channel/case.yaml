# Turbulent flow between two plates at Re_tau 2003, driven by a body force, with k-epsilon and wall functions.
# The half gap and the friction velocity are 1. Hoyas and Jiménez (2006) found a bulk velocity of 21.75;
# here that is the volume flux through xmax over 0.8.
mesh: { box: { min: [0, 0, 0], max: [0.4, 2, 0.4], cells: [2, 20, 2] } }
fluid: { density: 1, viscosity: 1/2003 }
turbulence: { model: k-epsilon }
time: { mode: steady }
sources: { momentum: [1, 0, 0] }
boundaries:
  xmin: { type: periodic, with: xmax }
  zmin: { type: periodic, with: zmax }
  default: { type: wall }
monitors:
  forces:
    plates: { patches: [ymin, ymax] }
  lines:
    across: { from: [0.1, 0, 0.15], to: [0.1, 2, 0.15], points: 401 }
