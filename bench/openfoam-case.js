// The files of the peer's case, as objects.
import { VISCOSITY, referenceForce } from './cases.js';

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

/** @type {Dictionary} */
const TURBULENT_SOLUTION = {
  ...STEADY_SOLUTION,
  cache: { 'grad(U)': '' },
  solvers: { p: PRESSURE_SOLVER, '"(U|k|epsilon|omega)"': VELOCITY_SOLVER },
  // The drag settles a quarter to a half sooner than with 0.9, and no sooner with 0.98.
  relaxationFactors: { equations: { '".*"': 0.95 } },
};

/**
 * As in OpenFOAM's tutorials for cars: the velocity is of second order and limited, and the model's scalars of first.
 * @type {Dictionary}
 */
const TURBULENT_SCHEMES = {
  gradSchemes: { default: 'Gauss linear', 'grad(U)': 'cellLimited Gauss linear 1' },
  divSchemes: {
    default: 'bounded Gauss upwind',
    'div(phi,U)': 'bounded Gauss linearUpwind grad(U)',
    'div((nuEff*dev2(T(grad(U)))))': 'Gauss linear',
  },
  laplacianSchemes: { default: 'Gauss linear limited 0.5' },
  snGradSchemes: { default: 'limited 0.5' },
  wallDist: { method: 'meshWave' },
};

const MODELS = { 'k-epsilon': 'kEpsilon', 'k-omega-sst': 'kOmegaSST' };
const C_MU = 0.09;

/**
 * Laminar flow is of second order in space and time, as in tetraflow.
 * @param {import('./cases.js').Case} definition
 * @param {number} ranks
 * @returns {Record<string, Dictionary>}
 */
export function settings({ steps, stepSize, stream }, ranks) {
  const deltaT = stepSize ?? 1;
  return {
    'constant/transportProperties': { transportModel: 'Newtonian', nu: stream?.viscosity ?? VISCOSITY },
    'constant/turbulenceProperties': stream
      ? { simulationType: 'RAS', RAS: { RASModel: MODELS[stream.model], turbulence: 'on' } }
      : { simulationType: 'laminar' },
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
      ...(stream && TURBULENT_SCHEMES),
    },
    'system/fvSolution': stepSize ? UNSTEADY_SOLUTION : stream ? TURBULENT_SOLUTION : STEADY_SOLUTION,
  };
}

/** @type {(definition: import('./cases.js').Case) => Dictionary} */
export function monitors(definition) {
  const { walls = ['cylinder'], taps } = definition.stream ?? {};
  // With this density the force that is printed is the coefficient.
  const density = { rho: 'rhoInf', rhoInf: 1 / referenceForce(definition) };
  const drag = { type: 'forces', libs: '("libforces.so")', patches: `(${walls[0]})`, ...density, CofR: '(0 0 0)' };
  if (!taps) return { drag };
  const probeLocations = `(${taps.map((x) => `(${x} 0 0)`).join(' ')})`;
  return {
    drag,
    taps: {
      type: 'probes',
      libs: '("libsampling.so")',
      fields: '(p)',
      interpolationScheme: 'cellPoint',
      probeLocations,
    },
  };
}

/**
 * The inflow everywhere, and wall functions.
 * @param {import('./cases.js').Stream} stream
 * @returns {Record<string, Dictionary>}
 */
export function streamFields({ speed, intensity, lengthScale, walls }) {
  const k = 1.5 * (intensity * speed) ** 2;
  const epsilon = (C_MU ** 0.75 * k ** 1.5) / lengthScale;
  const field = (dimensions, start, [inlet, outlet, wall]) => {
    const value = `uniform ${start}`;
    const types = { inlet, outlet, defaultFaces: 'slip', ...Object.fromEntries(walls.map((name) => [name, wall])) };
    const boundaryField = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, value }]));
    return { dimensions: `[0 ${dimensions} 0 0 0 0]`, internalField: value, boundaryField };
  };
  const carried = (wall) => ['fixedValue', 'zeroGradient', wall];
  return {
    '0/U': field('1 -1', `(${speed} 0 0)`, carried('noSlip')),
    '0/p': field('2 -2', 0, ['zeroGradient', 'fixedValue', 'zeroGradient']),
    '0/k': field('2 -2', k, carried('kqRWallFunction')),
    '0/epsilon': field('2 -3', epsilon, carried('epsilonWallFunction')),
    '0/omega': field('0 -1', epsilon / (C_MU * k), carried('omegaWallFunction')),
    '0/nut': field('2 -1', 0, ['calculated', 'calculated', 'nutkWallFunction']),
  };
}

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
