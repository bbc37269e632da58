// Cases with known answers for adaptive refinement. Each has two first meshes, by their cell size h.

/**
 * @typedef {object} Trial
 * @property {string} title
 * @property {number[]} sizes
 * @property {(h: number) => string | object} mesh A Gmsh script, or the case's own key.
 * @property {object} settings The rest of the case.
 * @property {{ label: string, path: (string | number)[], exact: number }[]} answers The first is the one that is tabled.
 */

const WALL = { type: 'wall' };
const SLIP = { type: 'slip' };

/** @type {(dimension: number, h: number, shapes: string, patches: Record<string, number[]>, more?: string) => string} */
function geometry(dimension, h, shapes, patches, more = '') {
  const [face, cell] = dimension === 3 ? ['Surface', 'Volume'] : ['Curve', 'Surface'];
  const within = (box) => `${face} In BoundingBox{${box.map((value, k) => value + (k < 3 ? -1e-4 : 1e-4))}}`;
  return `SetFactory("OpenCASCADE"); ${shapes}
rest() = ${face}{:};
${Object.entries(patches)
  .map(([name, box]) => `${name}() = ${within(box)}; Physical ${face}("${name}") = {${name}()}; rest() -= {${name}()};`)
  .join('\n')}
Physical ${face}("rest") = {rest()}; Physical ${cell}("fluid") = ${cell}{:};
Mesh.MeshSizeMin = ${h}; Mesh.MeshSizeMax = ${h}; ${more}\n`;
}

/** Stokes flow around a re-entrant corner of 270°, whose velocity goes as r^0.544 (Verfürth's test). */
function cornerFlow() {
  const power = 0.544483736782464;
  const [a, b, c] = [1 + power, 1 - power, Math.cos(1.5 * Math.PI * power)];
  const phi = '(3*pi/4 + atan2(-x - y, y - x))';
  const psi = `(${c / a}*sin(${a}*${phi}) - cos(${a}*${phi}) - ${c / b}*sin(${b}*${phi}) + cos(${b}*${phi}))`;
  const slope = `(${c}*cos(${a}*${phi}) + ${a}*sin(${a}*${phi}) - ${c}*cos(${b}*${phi}) - ${b}*sin(${b}*${phi}))`;
  const size = `pow(x*x + y*y, ${power / 2})`;
  return [
    `${size}*(${a}*sin(${phi})*${psi} + cos(${phi})*${slope})`,
    `${size}*(sin(${phi})*${slope} - ${a}*cos(${phi})*${psi})`,
  ];
}

/** @type {(text: string, x: number, y: number) => number} */
const evaluate = (text, x, y) =>
  new Function('x', 'y', `const { sin, cos, atan2, pow, PI: pi } = Math; return ${text};`)(x, y);

/** NASA's Turbulence Modeling Resource gives the drag at Mach 0.2, and the friction at x = 0.97 also without compressibility. */
const PLATE_DRAG = 0.00285985 * (0.00272909 / 0.0027054);
const CORNER = cornerFlow();
const RADIUS = 'sqrt(x^2 + y^2 + z^2)';
/** Stokes' flow past a sphere of radius 1. */
const PAST_SPHERE = ['x', 'y', 'z'].map(
  (axis) =>
    `${axis === 'x' ? `1 - 0.75/${RADIUS} - 0.25/${RADIUS}^3` : 0} - 0.75*x*${axis}*(1/${RADIUS}^3 - 1/${RADIUS}^5)`,
);

/** @type {Record<string, Trial>} */
export const TRIALS = {
  pipe: {
    title: 'Faceted pipe, periodic',
    sizes: [0.8, 0.5],
    mesh: (h) =>
      geometry(
        3,
        h,
        'Cylinder(1) = {0, 0, 0, 2, 0, 0, 1};',
        { start: [0, -1, -1, 0, 1, 1], end: [2, -1, -1, 2, 1, 1] },
        'Periodic Surface{end(0)} = {start(0)} Translate{2, 0, 0};',
      ),
    settings: {
      fluid: { viscosity: 0.1 },
      sources: { momentum: [0.4, 0, 0] },
      boundaries: { start: { type: 'periodic', with: 'end' }, rest: WALL },
      monitors: { integrals: { flow: 'u/2' } },
      adapt: { tolerance: 0.01 },
    },
    answers: [{ label: 'flow rate', path: ['integrals', 'flow'], exact: Math.PI / 2 }],
  },
  'cylinder-2d': {
    title: 'Cylinder in 2D',
    sizes: [0.05, 0.03],
    mesh: (h) =>
      geometry(
        2,
        h,
        'Rectangle(1) = {0, 0, 0, 2.2, 0.41}; Disk(2) = {0.2, 0.2, 0, 0.05}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}',
        { inlet: [0, 0, 0, 0, 1, 0], outlet: [2.2, 0, 0, 2.2, 1, 0], cylinder: [0.1, 0.1, 0, 0.3, 0.3, 0] },
      ),
    settings: {
      fluid: { viscosity: 1e-3 },
      boundaries: {
        inlet: { type: 'inlet', velocity: ['1.2*y*(0.41 - y)/0.41^2', 0] },
        outlet: { type: 'outlet' },
        default: WALL,
      },
      monitors: { forces: { body: { patches: ['cylinder'], reference: { velocity: 0.2, area: 0.1 } } } },
      adapt: { tolerance: 0.005 },
    },
    answers: [
      { label: 'drag', path: ['forces', 'body', 'coefficients', 0], exact: 5.57953523384 },
      { label: 'lift', path: ['forces', 'body', 'coefficients', 1], exact: 0.010618948146 },
    ],
  },
  cylinder: {
    title: 'Cylinder in 3D',
    sizes: [0.075, 0.055],
    mesh: (h) =>
      geometry(
        3,
        h,
        'Box(1) = {0, 0, 0, 2.5, 0.41, 0.41}; Cylinder(2) = {0.5, 0.2, 0, 0, 0, 0.41, 0.05}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}',
        { inlet: [0, 0, 0, 0, 1, 1], outlet: [2.5, 0, 0, 2.5, 1, 1], cylinder: [0.4, 0.1, 0, 0.6, 0.3, 1] },
      ),
    settings: {
      fluid: { viscosity: 1e-3 },
      boundaries: {
        inlet: { type: 'inlet', velocity: ['7.2*y*z*(0.41 - y)*(0.41 - z)/0.41^4', 0, 0] },
        outlet: { type: 'outlet' },
        default: WALL,
      },
      monitors: { forces: { body: { patches: ['cylinder'], reference: { velocity: 0.2, area: 0.041 } } } },
      adapt: { tolerance: 0.01 },
    },
    answers: [{ label: 'drag', path: ['forces', 'body', 'coefficients', 0], exact: 6.18533 }],
  },
  cavity: {
    title: 'Cavity at Re 1000, 2D',
    sizes: [1 / 16, 1 / 25],
    mesh: (h) => geometry(2, h, 'Rectangle(1) = {0, 0, 0, 1, 1};', { lid: [0, 1, 0, 1, 1, 0] }),
    settings: {
      fluid: { viscosity: 1e-3 },
      boundaries: { lid: { type: 'wall', velocity: [1, 0] }, rest: WALL },
      monitors: { probes: { low: [0.5, 0.1719] } },
      adapt: { tolerance: 0.02 },
    },
    answers: [{ label: 'least u', path: ['probes', 'low', 'velocity', 0], exact: -0.3885691 }],
  },
  'heated-cube': {
    title: 'Heated cube at Ra 1e5',
    sizes: [1 / 6, 1 / 8],
    mesh: (h) =>
      h < 0.15
        ? { box: { cells: [8, 8, 8], grading: [2, 2, 2] } }
        : geometry(3, h, 'Box(1) = {0, 0, 0, 1, 1, 1};', { xmin: [0, 0, 0, 0, 1, 1], xmax: [1, 0, 0, 1, 1, 1] }),
    settings: {
      constants: { nu: 'sqrt(0.71/1e5)', kappa: 'nu/0.71' },
      fluid: { viscosity: 'nu' },
      species: { T: { diffusivity: 'kappa' } },
      sources: { momentum: [0, 0, 'T - 0.5'] },
      boundaries: { xmin: { type: 'wall', T: 1 }, xmax: { type: 'wall', T: 0 }, default: WALL },
      adapt: { tolerance: 0.02 },
    },
    answers: [{ label: 'heat flow', path: ['fluxes', 'xmax', 'T'], exact: 4.337 / Math.sqrt(0.71e5) }],
  },
  couette: {
    title: 'Couette flow between circles',
    sizes: [0.7, 0.4],
    mesh: (h) =>
      geometry(
        2,
        h,
        'Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}',
        {
          shaft: [-1, -1, 0, 1, 1, 0],
        },
      ),
    settings: {
      fluid: { viscosity: 0.1 },
      boundaries: { shaft: { type: 'wall', velocity: ['-y', 'x'] }, rest: WALL },
      monitors: { forces: { shaft: { patches: ['shaft'], about: [0, 0] } } },
      adapt: { tolerance: 0.003 },
    },
    answers: [{ label: 'torque', path: ['forces', 'shaft', 'moment', 2], exact: (-1.6 * Math.PI) / 3 }],
  },
  corner: {
    title: 'Stokes flow at a sharp corner',
    sizes: [0.3, 0.17],
    mesh: (h) =>
      geometry(
        2,
        h,
        'Rectangle(1) = {-1, -1, 0, 2, 2}; Rectangle(2) = {0, -1, 0, 1, 1}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}',
        { corner: [0, -1, 0, 1, 0, 0] },
      ),
    settings: {
      fluid: { density: 1e-6, viscosity: 1 },
      exact: { velocity: CORNER.map((text) => text.replace(/pow\((.*?), (.*?)\)/, '($1)^$2')) },
      initial: { velocity: [0, 0] },
      boundaries: { corner: WALL, rest: { type: 'exact' } },
      monitors: { probes: { near: [-0.2, 0.1] } },
      adapt: { tolerance: 0.02 },
    },
    answers: CORNER.map((text, k) => ({
      label: 'uv'[k],
      path: ['probes', 'near', 'velocity', k],
      exact: evaluate(text, -0.2, 0.1),
    })),
  },
  sphere: {
    title: 'Stokes flow past a sphere',
    sizes: [1, 0.75],
    mesh: (h) =>
      geometry(
        3,
        h,
        'Box(1) = {-3, -3, -3, 6, 6, 6}; Sphere(2) = {0, 0, 0, 1}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}',
        {
          ball: [-1, -1, -1, 1, 1, 1],
        },
      ),
    settings: {
      fluid: { density: 1e-6, viscosity: 1 },
      exact: { velocity: PAST_SPHERE },
      initial: { velocity: [0, 0, 0] },
      boundaries: { ball: WALL, rest: { type: 'exact' } },
      monitors: { forces: { ball: { patches: ['ball'] } } },
      adapt: { tolerance: 0.05 },
    },
    answers: [{ label: 'drag', path: ['forces', 'ball', 'total', 0], exact: 6 * Math.PI }],
  },
  plate: {
    title: 'Turbulent plate, Spalart-Allmaras',
    sizes: [1 / 16, 1 / 22],
    mesh: (h) => `n = ${Math.round(1 / h)};
Point(1) = {-1/3, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {0, 1, 0}; Point(6) = {-1/3, 1, 0};
Line(1) = {2, 1}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {5, 4}; Line(5) = {5, 6}; Line(6) = {1, 6}; Line(7) = {2, 5};
Curve Loop(1) = {-1, 7, 5, -6}; Plane Surface(1) = {1}; Curve Loop(2) = {2, 3, -4, -7}; Plane Surface(2) = {2};
Transfinite Curve{1, 5} = 6 Using Progression 1.8; Transfinite Curve{2, 4} = n + 1 Using Progression 20^(1/n);
Transfinite Curve{3, 6, 7} = 1.5*n + 1 Using Progression 4e4^(1/(1.5*n));
Transfinite Surface{1, 2}; Recombine Surface{1, 2};
Physical Curve("ahead") = {1}; Physical Curve("plate") = {2}; Physical Curve("outlet") = {3};
Physical Curve("top") = {4, 5}; Physical Curve("inlet") = {6}; Physical Surface("fluid") = {1, 2};\n`,
    settings: {
      fluid: { viscosity: 2e-7 },
      turbulence: { model: 'spalart-allmaras' },
      initial: { velocity: [1, 0] },
      boundaries: {
        inlet: { type: 'inlet', velocity: [1, 0], nuTilde: 6e-7 },
        outlet: { type: 'outlet' },
        top: { type: 'outlet' },
        ahead: SLIP,
        plate: WALL,
      },
      monitors: { forces: { plate: { patches: ['plate'], reference: { velocity: 1, area: 2 } } } },
      adapt: { tolerance: 0.01, maxTetrahedra: 100_000 },
    },
    answers: [{ label: 'drag', path: ['forces', 'plate', 'coefficients', 0], exact: PLATE_DRAG }],
  },
};
