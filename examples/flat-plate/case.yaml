# A turbulent boundary layer on a flat plate at Re 5e6 a metre, resolved down to the wall.
# NASA's Turbulence Modeling Resource has a drag coefficient of 0.00285 with SST, and 0.00286 with Spalart-Allmaras.
mesh: plate.msh.gz
constants: { nu: 2e-7 }
fluid: { density: 1, viscosity: nu }
turbulence: { model: k-omega-sst }
boundaries:
  inlet: { type: inlet, velocity: [1, 0], k: 2.25e-7, omega: 125, nuTilde: 3*nu }
  farfield: { type: farfield, velocity: [1, 0], k: 2.25e-7, omega: 125, nuTilde: 3*nu }
  outlet: { type: outlet }
  symmetry: { type: symmetry }
  wall: { type: wall }
monitors:
  forces:
    plate: { patches: [wall], reference: { velocity: 1, area: 2 } }
  lines:
    profile: { from: [0.97, 0], to: [0.97, 0.03], points: 301 }
