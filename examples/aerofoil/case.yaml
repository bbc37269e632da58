# The NACA 0012 aerofoil at Re 6e6, in a far field. Try --set constants.degrees=15.
# Lift is cy cos(alpha) − cx sin(alpha), and drag cx cos(alpha) + cy sin(alpha).
# At 10°, NASA's Turbulence Modeling Resource has 1.078 and 0.0124 with SST.
mesh: naca0012.msh.gz
constants: { degrees: 10, alpha: degrees*pi/180, nu: 1/6e6 }
fluid: { density: 1, viscosity: nu }
turbulence: { model: k-omega-sst }
boundaries:
  farfield: { type: farfield, velocity: [cos(alpha), sin(alpha)], k: 4e-7, omega: 266.7, nuTilde: 3*nu }
  airfoil: { type: wall }
monitors:
  forces:
    wing: { patches: [airfoil], reference: { velocity: 1, area: 1 } }
