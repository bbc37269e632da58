# At Re 2000, with the outlet one diameter behind the cylinder, the wake keeps flowing back in. Five flow-through times.
# The mesh: gmsh -3 -bin -setnumber length 0.65 cylinder.geo -o short.msh && gzip short.msh
mesh: short.msh.gz
constants: { H: 0.41, Um: 0.45, D: 0.1, U: 4/9*Um }
fluid: { density: 1, viscosity: 1.0e-5 }
time: { end: 5*0.65/U }
boundaries:
  inlet: { type: inlet, velocity: ['16*Um*y*z*(H-y)*(H-z)/H^4', 0, 0] }
  outlet: { type: outlet }
  default: { type: wall }
monitors:
  forces:
    body: { patches: [cylinder], reference: { velocity: U, area: D*H } }
  probes:
    exit: [0.65, 0.2, 0.205]
output: { averageFrom: 0.65/U }
