export { bindFrames, bindMesh, edgeSquare } from './mesh';
export * from './geometry';
export { bindFreshCells, listFreshCells, listRowCells } from './prefetch';
export * from './positions';
export * from './side-lists';
export * from './triangle-tree';
export * from './indices';
export * from './vectors';
export * from './sparse-products';
export * from './aggregation';
export * from './cell-levels';
export * from './pressure-matrix';
export * from './flux-trees';
export * from './curvature';
export * from './sparse';
export * from './momentum-flux';
export { narrowAreas, narrowVectors } from './four-faces';
export * from './rough-momentum-flux';
export * from './momentum-update';
export * from './momentum-matrix';
export * from './momentum-boundary';
export * from './projection';
export { addOpenForces, completeOpenCells, subtractOpenOutflow, sumOpenLevels } from './open-boundary';
export * from './fields';
export * from './patch-sums';
export * from './anderson';
export * from './lead';
export {
  addCoarseCorrection,
  findBlockStiffnesses,
  findLinks,
  invertDiagonal,
  relax,
  relaxStiffBlocks,
  restrictResidual,
  restrictRightHandSide,
} from './relaxation';
export * from './correction-filter';
export * from './coarse-rows';
export * from './scalar-matrix';
export { addBoundaryShares, passShares, startFluxes } from './balanced-fluxes';
export * from './scalar-flux';
export * from './scalar-update';
export * from './scalar-boundary';
export * from './viscosity';
export * from './k-epsilon';
export * from './log-law-walls';
export * from './start-layers';
export * from './eddy-rates';
export * from './k-omega-sst';
export * from './spalart-allmaras';
export * from './wale';
export * from './explicit-filter';
export * from './crosswind';
export * from './divergence-damping';
export * from './layer-ties';
export {
  addWallRates,
  addWallValues,
  findLawTransfers,
  findWallFriction,
  findWallScales,
  lowerWallCells,
  raiseWallViscosity,
  slowNearWalls,
} from './wall-law';
export * from './scalar-ranges';
export { addThinCellCouplings, addThinCellDamping, findThinCellTies, findThinCells } from './thin-cells';
export * from './local-steps';
export * from './drag';
export * from './zones';
export * from './surface-stress';
