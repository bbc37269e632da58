# Turbulent flow over the backward-facing step of Driver and Seegmiller (1985), at Re 36000.
# They measured reattachment at 6.26 step heights; standard k-epsilon is known to give less.
mesh: { file: step.msh.gz, scale: 0.0127 }
fluid: { density: 1.2, viscosity: 1.87e-5 }
turbulence: { model: k-epsilon }
time: { mode: steady }
boundaries:
  # The boundary layers grow along the inlet channel, and speed the core up to the measured 44.2 m/s.
  inlet: { type: inlet, velocity: [41.7, 0, 0], intensity: 0.01, lengthScale: 0.002 }
  outlet: { type: outlet }
  sides: { type: symmetry }
  default: { type: wall }
monitors:
  lines:
    floor: { from: [0, 0.0003, 0.003], to: [0.254, 0.0003, 0.003], points: 401 }
    x-4: { from: [-0.0508, 0.0127, 0.003], to: [-0.0508, 0.1143, 0.003], points: 161 }
    x1: { from: [0.0127, 0, 0.003], to: [0.0127, 0.1143, 0.003], points: 181 }
    x4: { from: [0.0508, 0, 0.003], to: [0.0508, 0.1143, 0.003], points: 181 }
    x6: { from: [0.0762, 0, 0.003], to: [0.0762, 0.1143, 0.003], points: 181 }
    x10: { from: [0.127, 0, 0.003], to: [0.127, 0.1143, 0.003], points: 181 }
