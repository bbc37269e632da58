# Half of the Ahmed body, a simple car, at 40 m/s. Its measured drag coefficient is 0.30.
# This mesh is only for a first look: it has no wall layers, and its drag is a quarter too high.
mesh: ahmed.msh.gz
fluid: { density: 1.2, viscosity: 1.8e-5 }
turbulence: { model: k-omega-sst }
boundaries:
  inlet: { type: inlet, velocity: [40, 0, 0], intensity: 0.01, viscosityRatio: 10 }
  outlet: { type: outlet }
  body: { type: wall }
  ground: { type: wall }
  default: { type: slip }
monitors:
  forces:
    body: { patches: [body], reference: { velocity: 40, area: 0.056016 } }
