# Air through a filter panel in a widening duct. At 1.25 m/s over its whole face, the panel would lose 111 Pa.
mesh: duct.msh.gz
fluid: { density: 1.2, viscosity: 1.8e-5 }
turbulence: { model: k-epsilon }
zones:
  filter: { porous: { darcy: 8.0e7, forchheimer: 60 } }
boundaries:
  # A quarter of 0.2 m³/s.
  inlet: { type: inlet, flowRate: 0.05, profile: developed, intensity: 0.05, lengthScale: 0.014 }
  outlet: { type: outlet }
  planes: { type: symmetry }
  walls: { type: wall }
monitors:
  patches:
    inlet: { patches: [inlet] }
  probes:
    before: [0.7, 0.1, 0.1]
    behind: [0.76, 0.1, 0.1]
  lines:
    face: { from: [0.73, 0, 0], to: [0.73, 0.2, 0.2], points: 21 }
