# Natural convection in a cube with a hot and a cold side, at Ra 1e5 and Pr 0.71.
# The Nusselt number is the heat flux through xmax over kappa. Tric, Labrosse and Betrouni (2000) found 4.337.
mesh: { box: { min: [0, 0, 0], max: [1, 1, 1], cells: [20, 20, 20], grading: [4, 4, 4] } }
constants: { Ra: 1.0e5, Pr: 0.71, nu: sqrt(Pr/Ra), kappa: nu/Pr }
fluid: { density: 1, viscosity: nu }
species:
  T: { diffusivity: kappa }
time: { mode: steady }
sources: { momentum: [0, 0, T - 0.5] }
boundaries:
  xmin: { type: wall, T: 1 }
  xmax: { type: wall, T: 0 }
  default: { type: wall }
monitors:
  lines:
    across: { from: [0, 0.5, 0.5], to: [1, 0.5, 0.5], points: 201 }
