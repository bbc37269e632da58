# The Taylor-Green vortex at Re 1600 breaks down into turbulence: a large-eddy simulation.
# By symmetry, an eighth of the periodic box is enough. The DNS has a mean kinetic energy of 0.0983 at t = 8.
mesh: { box: { max: [pi, pi, pi], cells: [24, 24, 24] } }
fluid: { density: 1, viscosity: 1/1600 }
turbulence: { model: wale }
time: { mode: explicit, end: 12 }
initial:
  velocity: [sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0]
  pressure: (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16
boundaries:
  default: { type: symmetry }
monitors:
  integrals:
    energy: 0.5*(u^2 + v^2 + w^2)/pi^3
output: { every: 2, fields: [q] }
