# Test 2 of Busto et al.: a manufactured turbulent flow that carries a species.
# The paper's meshes M1 to M3: tetraflow verify case.yaml --refine 1,2,4
mesh: { box: { min: [0, 0, 0], max: [1, 1, 1], cells: [4, 4, 4] } }
fluid: { density: 1, viscosity: 1.0e-2 }
turbulence: { model: k-epsilon }
species:
  tracer: { diffusivity: 1.0e-3 }
time: { mode: explicit, end: 1 }
exact:
  velocity: ['sin(pi*y*t)*cos(pi*z*t)', '-cos(pi*z^3*t)', 'exp(-2*pi*x*t^2)']
  pressure: cos(pi*t*(x+y+z))
  k: sin(pi*x*t) + 2
  epsilon: exp(-pi*z*t) + 1
  tracer: sin(pi*x*t) + 2
sources: manufactured
boundaries:
  default: { type: exact }
