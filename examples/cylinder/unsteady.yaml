# The inflow swells and dies away over 8 s, up to Re 100: benchmark 3D-3Z of Schäfer and Turek (1996).
# Reference: the largest drag coefficient is 3.2978. A finer mesh: gmsh -3 -bin -setnumber h 0.035 cylinder.geo
mesh: cylinder.msh
constants: { H: 0.41, Um: 2.25, D: 0.1 }
fluid: { density: 1, viscosity: 1.0e-3 }
time: { end: 8, step: 0.01 }
boundaries:
  inlet: { type: inlet, velocity: ['16*Um*sin(pi*t/8)*y*z*(H-y)*(H-z)/H^4', 0, 0] }
  outlet: { type: outlet }
  default: { type: wall }
monitors:
  forces:
    body: { patches: [cylinder], reference: { velocity: 4/9*Um, area: D*H } }
output: { every: 2 }
