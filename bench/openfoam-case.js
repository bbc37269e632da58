// The files of the peer's case, as objects.
import { REFERENCE_FORCE, VISCOSITY } from './cases.js';

/** @typedef {{ [keyword: string]: string | number | Dictionary }} Dictionary */

const PRESSURE_SOLVER = { solver: 'GAMG', smoother: 'GaussSeidel', tolerance: 1e-7, relTol: 0.1 };
/** Without this, each gradient is computed several times a step. */
const CACHED_GRADIENTS = { 'grad(U)': '', 'grad(p)': '' };
const VELOCITY_SOLVER = { solver: 'smoothSolver', smoother: 'symGaussSeidel', tolerance: 1e-8, relTol: 0.1 };

/** @type {Dictionary} */
const STEADY_SOLUTION = {
  cache: CACHED_GRADIENTS,
  solvers: { p: PRESSURE_SOLVER, U: VELOCITY_SOLVER },
  SIMPLE: { consistent: 'yes', nNonOrthogonalCorrectors: 0 },
  relaxationFactors: { equations: { U: 0.9 } },
};

/** @type {Dictionary} */
const UNSTEADY_SOLUTION = {
  cache: CACHED_GRADIENTS,
  solvers: { p: PRESSURE_SOLVER, pFinal: { ...PRESSURE_SOLVER, tolerance: 1e-6, relTol: 0.01 }, U: VELOCITY_SOLVER },
  PISO: { nCorrectors: 2, nNonOrthogonalCorrectors: 0 },
};

/**
 * Second order in space and time, as tetraflow is.
 * @param {import('./cases.js').Case} definition
 * @param {number} ranks
 * @returns {Record<string, Dictionary>}
 */
export function settings({ steps, stepSize }, ranks) {
  const deltaT = stepSize ?? 1;
  return {
    'constant/transportProperties': { transportModel: 'Newtonian', nu: VISCOSITY },
    'constant/turbulenceProperties': { simulationType: 'laminar' },
    'system/controlDict': {
      startFrom: 'startTime',
      startTime: 0,
      stopAt: 'endTime',
      endTime: steps * deltaT,
      deltaT,
      writeControl: 'timeStep',
      writeInterval: steps,
      writeFormat: 'ascii',
      writePrecision: 12,
      runTimeModifiable: 'no',
    },
    'system/decomposeParDict': { numberOfSubdomains: ranks, method: 'simple', coeffs: { n: `(${ranks} 1 1)` } },
    'system/fvSchemes': {
      ddtSchemes: { default: stepSize ? 'backward' : 'steadyState' },
      gradSchemes: { default: 'leastSquares' },
      divSchemes: { default: 'Gauss linear', 'div(phi,U)': `${stepSize ? '' : 'bounded '}Gauss linearUpwind grad(U)` },
      laplacianSchemes: { default: 'Gauss linear corrected' },
      interpolationSchemes: { default: 'linear' },
      snGradSchemes: { default: 'corrected' },
    },
    'system/fvSolution': stepSize ? UNSTEADY_SOLUTION : STEADY_SOLUTION,
  };
}

/** With this density the force that is printed is the coefficient. */
export const DRAG_MONITOR = {
  type: 'forces',
  libs: '("libforces.so")',
  patches: '(cylinder)',
  rho: 'rhoInf',
  rhoInf: 1 / REFERENCE_FORCE,
  CofR: '(0 0 0)',
};

/**
 * The fluid at rest.
 * @param {number[]} inflow The speed on each face of the inlet.
 * @returns {Record<string, Dictionary>}
 */
export function initialFields(inflow) {
  const [free, wall] = [{ type: 'zeroGradient' }, { type: 'noSlip' }];
  const profile = `nonuniform List<vector> ${inflow.length} (${inflow.map((speed) => `(${speed} 0 0)`).join('\n')})`;
  return {
    '0/U': {
      dimensions: '[0 1 -1 0 0 0 0]',
      internalField: 'uniform (0 0 0)',
      boundaryField: { inlet: { type: 'fixedValue', value: profile }, outlet: free, walls: wall, cylinder: wall },
    },
    '0/p': {
      dimensions: '[0 2 -2 0 0 0 0]',
      internalField: 'uniform 0',
      boundaryField: { inlet: free, outlet: { type: 'fixedValue', value: 'uniform 0' }, walls: free, cylinder: free },
    },
  };
}
