# Steady flow past a cylinder in a channel at Re 20: benchmark 3D-1Z of Schäfer and Turek (1996).
# Reference: drag coefficient 6.185, lift coefficient 0.0094, 0.171 Pa from front to back.
mesh: cylinder.msh
constants: { H: 0.41, Um: 0.45, D: 0.1 }
fluid: { density: 1, viscosity: 1.0e-3 }
time: { mode: steady }
boundaries:
  inlet: { type: inlet, velocity: ['16*Um*y*z*(H-y)*(H-z)/H^4', 0, 0] }
  outlet: { type: outlet, pressure: 0 }
  default: { type: wall }
monitors:
  forces:
    body: { patches: [cylinder], reference: { velocity: 4/9*Um, area: D*H } }
  probes:
    front: [0.45, 0.2, 0.205]
    back: [0.55, 0.2, 0.205]
  lines:
    wake: { from: [0.55, 0.2, 0.205], to: [2.5, 0.2, 0.205], points: 200 }
