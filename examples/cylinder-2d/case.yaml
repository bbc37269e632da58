# Steady plane flow past a cylinder at Re 20, on a 2D mesh: benchmark 2D-1 of Schäfer and Turek (1996).
# Reference: drag coefficient 5.5795.
mesh: cylinder.msh.gz
constants: { H: 0.41, Um: 0.3, D: 0.1 }
fluid: { density: 1, viscosity: 1.0e-3 }
boundaries:
  inlet: { type: inlet, velocity: [4*Um*y*(H-y)/H^2, 0] }
  outlet: { type: outlet, pressure: 0 }
  default: { type: wall }
monitors:
  forces:
    body: { patches: [cylinder], reference: { velocity: 2/3*Um, area: D } }
  probes:
    front: [0.15, 0.2]
    back: [0.25, 0.2]
