# Two heartbeats in a branching artery, with Carreau's viscosity of blood and a Windkessel behind each branch.
# The pulse is a made-up one, and the mesh is coarse: refine it before you trust the wall shear.
mesh: { file: artery.msh.gz, scale: 0.001 }
fluid:
  density: 1060
  viscosity: 0.0035 + 0.0525*(1 + (3.313*shearRate)^2)^-0.32
tables:
  pulse: { file: pulse.csv, period: 0.8 }
time: { end: 1.6 }
boundaries:
  inlet: { type: inlet, flowRate: 4.0e-6*pulse(t), profile: developed }
  # The resistances give a mean of 12 kPa (90 mmHg), and the larger branch 60% of the flow.
  large: { type: outlet, windkessel: { proximal: 5.0e8, compliance: 2.0e-10, distal: 4.5e9, initial: 10200 } }
  small: { type: outlet, windkessel: { proximal: 7.5e8, compliance: 1.33e-10, distal: 6.75e9, initial: 10200 } }
  wall: { type: wall }
monitors:
  patches:
    inlet: { patches: [inlet] }
    large: { patches: [large] }
    small: { patches: [small] }
# The averages of the second beat include the wall shear and its oscillatory index.
output: { every: 0.2, averageFrom: 0.8 }
