# A baffled tank of glycerol, stirred by a paddle at 60 rpm, which is Re 13. The torques on paddle and vessel balance.
mesh: tank.msh.gz
fluid: { density: 1260, viscosity: 1.41 }
zones:
  rotor: { rotation: &stirring { axis: [0, 0, 1], origin: [0, 0, 0], speed: 60*pi/30 } }
boundaries:
  paddle: { type: wall, rotation: *stirring }
  vessel: { type: wall }
monitors:
  forces:
    paddle: { patches: [paddle], about: [0, 0, 0] }
    vessel: { patches: [vessel], about: [0, 0, 0] }
