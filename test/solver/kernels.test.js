// The physics kernels and Anderson mixing, each by itself, on fields whose answer is known.
import test from 'ava';
import fc from 'fast-check';
import { OPERATORS } from '../../dist/problem/expression.js';
import { enclose } from '../../dist/problem/interval.js';
import { ViscosityField } from '../../dist/solver/momentum/viscosity.js';
import { InterfaceFluxes, TransposedStress } from '../../dist/solver/momentum/fluxes.js';
import { ThinCellDamping } from '../../dist/solver/momentum/thin-cell-damping.js';
import { SLOPES } from '../../dist/solver/schemes.js';
import { Anderson } from '../../dist/solver/time/anderson.js';
import { moved, shaken } from '../support/shapes.js';
import { largestDifference, near, prepare } from '../support/solve.js';

/** A solver's context on a shaken cube, with ways to fill fields and to read them on the inner cells. */
async function bench(reshape = shaken(0.06), more = {}) {
  const input = {
    mesh: { box: { cells: [4, 4, 4] } },
    fluid: { viscosity: 1 },
    boundaries: { default: { type: 'wall' } },
    ...more,
  };
  const [{ context, flow }] = (await (await prepare(input, { reshape })).start()).simulations;
  const { geometry, space, cells } = context;
  const sample = (points, width, f) => {
    const values = space.float64((width * points.length) / 3);
    for (let i = 0; i < points.length / 3; i++) values.set([f(...points.subarray(3 * i, 3 * i + 3))].flat(), width * i);
    return values;
  };
  const inner = [...Array(cells.owned).keys()].filter((i) => geometry.sidesOfCell[2 * i + 1] >= 0);
  return {
    ...context,
    context,
    flow,
    onCells: (width, f = () => 0) => sample(geometry.cellCentres(), width, f),
    onVertices: (f) => sample(geometry.vertexPositions(), 1, f),
    /** How far the inner cells' values, per unit of volume, are from these. */
    miss: (values, width, expected, volumes = geometry.cellVolumes) =>
      Math.max(
        ...inner.flatMap((i) => expected.map((value, k) => Math.abs(values[width * i + k] / volumes[i] - value))),
      ),
  };
}

test('in a uniform stream the residual is minus the pressure gradient, for every slope', async (t) => {
  const { kernels, subdomain, onCells, onVertices, miss, space, geometry } = await bench();
  const [velocity, pressure] = [onCells(4, () => [1, -2, 0.5]), onVertices((x, y, z) => 3 * x - y + 2 * z)];
  for (const kind of Object.values(SLOPES)) {
    const residual = onCells(4);
    const count = subdomain.activeTetrahedra;
    kernels.addMomentumFluxes({
      kind,
      relative: true,
      count,
      velocity,
      pressure,
      viscosity: 1,
      upwinding: 1,
      crosswind: space.float32(geometry.volumes.length).fill(1),
      residual,
    });
    t.true(miss(residual, 4, [-3, 1, -2]) < 1e-11);
  }
});

test('a stream carries a linear cross flow exactly, with no dissipation and no diffusion', async (t) => {
  const { kernels, subdomain, onCells, onVertices, miss, space, geometry } = await bench();
  const [velocity, residual] = [onCells(4, (x, y) => [2, 0, 1e-6 * (3 * x + y)]), onCells(4)];
  const count = subdomain.activeTetrahedra;
  kernels.addMomentumFluxes({
    kind: SLOPES.mean,
    relative: true,
    count,
    velocity,
    pressure: onVertices(() => 0),
    viscosity: 1,
    upwinding: 1,
    crosswind: space.float32(geometry.volumes.length).fill(1),
    residual,
  });
  t.true(miss(residual, 4, [0, 0, -6e-6]) < 1e-11);
});

test('the strain rate is that of the symmetric gradient', async (t) => {
  const { context, kernels, onCells, miss } = await bench();
  const { shares, volumes } = new ViscosityField(context, 100);
  const velocity = onCells(4, (x, y, z) => [x + 2 * y, -y + 3 * z, 4 * x]);
  const squares = onCells(1);
  kernels.addStrainSquares(velocity, undefined, shares, squares);
  t.true(miss(squares, 1, [2 * (1 + 1) + 2 ** 2 + 3 ** 2 + 4 ** 2], volumes) < 1e-9);
});

test('a rigid rotation has no viscous force, however the viscosity varies', async (t) => {
  const { context, onCells, onVertices, miss } = await bench();
  const varying = new ViscosityField(context, 1);
  varying.cells.set(onCells(1, (x, y, z) => 1 + Math.sin(9 * x + 20 * y * z)));
  varying.spread();
  const velocity = onCells(4, (x, y, z) => [2 * z - y, x - 3 * z, 3 * y - 2 * x].map((part) => 1e-9 * part));
  const [state, residual] = [{ velocity, pressure: onVertices(() => 0) }, onCells(4)];
  new InterfaceFluxes(context, { uniform: 1, varying }).addResidual(state, residual);
  const unbalanced = miss(residual, 4, [0, 0, 0]);
  new TransposedStress(context, varying).addResidual(state, residual);
  t.true(miss(residual, 4, [0, 0, 0]) < 1e-4 * unbalanced);
});

test('thin cells are damped without touching a linear field, or the total momentum', async (t) => {
  const { context, onCells, miss } = await bench(moved(([x, y, z]) => [x, y / 100, z]));
  const damping = new ThinCellDamping(context, { uniform: 1 });
  const [linear, rough] = [onCells(4), onCells(4)];
  damping.addResidual({ velocity: onCells(4, (x, y, z) => [x + 100 * y, z, x]), slopes: SLOPES.own }, linear);
  t.true(miss(linear, 4, [0, 0, 0]) < 1e-2);
  const velocity = onCells(4, (x, y, z) => [Math.sin(1e3 * (x + 37 * y + 3 * z)), 0, 0]);
  damping.addResidual({ velocity, slopes: SLOPES.own }, rough);
  t.true(miss(rough, 4, [0]) > 1e4);
  t.true(Math.abs(rough.reduce((a, b) => a + b)) < 1e-9);
  t.true(rough.reduce((power, force, k) => power + force * velocity[k], 0) < 0);

  const state = { velocity, pressure: context.space.float64(context.vertices.count) };
  const fused = onCells(4);
  new InterfaceFluxes(context, { uniform: 1 }, damping).addResidual(state, fused);
  new InterfaceFluxes(context, { uniform: 1 }).addResidual(state, rough);
  t.true(largestDifference(fused, rough) < 1e-10, 'the fluxes add the same damping');
});

test('scalar fluxes carry a linear field exactly', async (t) => {
  const boundaries = { default: { type: 'inlet', velocity: [2, 0, 1], c: 0 } };
  const { kernels, space, flow, onCells, miss } = await bench(undefined, {
    species: { c: { diffusivity: 1 } },
    initial: { velocity: [2, 0, 1] },
    boundaries,
  });
  await flow.scalars.fluxes.update(flow.momentum.velocity);
  const [values, residual] = [onCells(2, (x, y, z) => [x + y, 5 * z]), onCells(2)];
  const diffusion = space.adopt(Float64Array.of(1, 2, 0, 0));
  kernels.addScalarFluxes({
    kind: SLOPES.mean,
    values,
    fluxes: flow.scalars.fluxes.values,
    positive: false,
    diffusion,
    residual,
  });
  t.true(miss(residual, 2, [-2, -5]) < 1e-5);
});

test('k-epsilon has its sources, its eddy viscosity and the log law', async (t) => {
  const { kernels, space, geometry, subdomain, onCells, miss } = await bench();
  const [values, residual, sinks, eddy] = [onCells(2, () => [2, 0.5]), onCells(2), onCells(2), onCells(1)];
  const production = space.adopt(geometry.cellVolumes.map((volume) => 3 * volume));
  kernels.addTurbulenceSources({
    c1: 1.44,
    c2: 1.92,
    damping: 0,
    values,
    production,
    eddyViscosity: eddy,
    volumes: geometry.cellVolumes,
    residual,
    sinks,
  });
  t.true(miss(residual, 2, [3 - 0.5, 0.25 * (1.44 * 3 - 1.92 * 0.5)]) < 1e-12);
  t.true(miss(sinks, 2, [0.25, 1.92 * 0.25]) < 1e-12);
  kernels.findEddyViscosity(1, 0.09, 100, values, eddy);
  near(t, eddy[0], (0.09 * 4) / 0.5, 1e-12);

  const [side] = subdomain.boundarySides;
  const [area, star] = [geometry.sizeOf(side), Math.sqrt(0.3 * 2)];
  const height = geometry.volumes[side >> 2] / area;
  const [sides, transfers] = [space.adopt(Int32Array.of(side)), space.float64(1)];
  const eddyViscosity = space.float64(geometry.volumes.length).fill(0.02);
  kernels.findWallTransfers({
    count: 1,
    sides,
    cMu: 0.09,
    viscosity: 1e-5,
    diffusivity: 1e-5,
    schmidt: 1,
    values,
    eddyViscosity,
    stride: 1,
    transfers,
  });
  // The wall and its tetrahedron in series have the resistance u⁺ / u*.
  near(t, area / transfers[0] + height / 0.02001, (Math.log((height * star) / 1e-5) / 0.41 + 5.2) / star, 1e-12);
});

for (const [width, location] of [
  [1, 'vertex'],
  [2, 'cell'],
  [4, 'cell'],
]) {
  test(`Anderson mixing finds the fixed point of a slow and an unstable mode, with ${width} numbers a ${location}`, async (t) => {
    const { context, space, cells, vertices } = await bench();
    const length = width * (location === 'cell' ? cells : vertices).count;
    const [values, start] = [space.float64(length), space.float64(length)];
    const mixer = new Anderson(context, [{ name: 'x', location, width, values, start: () => start }], () => true);
    const used = (k) => width < 4 || k % 4 === 0;
    for (let iteration = 0; iteration < 12; iteration++) {
      start.forEach((x, k) => used(k) && (values[k] = 1 + [0.95, -1.2, 0.3][Math.floor((3 * k) / length)] * (x - 1)));
      await mixer.mix();
    }
    t.true(values.every((x, k) => !used(k) || Math.abs(x - 1) < 1e-4));
  });
}

test('an interval holds every value that its expression takes', (t) => {
  const number = fc.integer({ min: -30, max: 30 }).map((n) => n / 10);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 3 }, fc.constant('t'), number, tie('call'), tie('call')),
    call: fc
      .tuple(fc.constantFrom(...OPERATORS.keys()), tie('tree'), tie('tree'), tie('tree'))
      .map(([name, ...operands]) => [name, ...operands.slice(0, OPERATORS.get(name).arity)]),
  }));
  const valueOf = (node, time) => {
    if (!Array.isArray(node)) return node === 't' ? time : node;
    const operands = node.slice(1).map((operand) => valueOf(operand, time));
    return operands.every(Number.isFinite) ? OPERATORS.get(node[0]).apply(...operands) : NaN;
  };
  const holds = fc.property(tree, number, fc.nat(20), fc.nat(7), (expression, from, span, part) => {
    const [low, high] = enclose(expression, [from, from + span / 9]);
    const value = valueOf(expression, from + (span / 9) * (part / 7));
    const slack = 1e-9 * (1 + Math.abs(value));
    return !Number.isFinite(value) || (low - slack <= value && value <= high + slack);
  });
  t.notThrows(() => fc.assert(holds, { numRuns: 5000, seed: 1 }));
});

test("SST's first blending function is Menter's, from the free stream to the wall", async (t) => {
  const { kernels, space } = await bench();
  const [count, viscosity] = [1001, 1e-5];
  const field = (f, width = 1) => space.adopt(Float64Array.from({ length: width * count }, (_, n) => f(n)));
  const values = field((n) => (n % 2 ? 40 + 30 * Math.cos(n) : 0.01 * (1.01 + Math.sin(n))), 2);
  const distances = field((n) => (n ? 1e-3 * 1.007 ** n : 0));
  const [products, ones, blending] = [field((n) => 1e3 * Math.sin(5 * n)), field(() => 1), field(() => 0)];
  const given = { count, viscosity, values, distances, products, volumes: ones, eddyViscosity: ones };
  kernels.findSstBlending({ ...given, blending, diffusivities: field(() => 0, 2) });
  const exact = distances.map((d, n) => {
    const [k, omega] = values.subarray(2 * n);
    const near = Math.max(Math.sqrt(k) / (0.09 * omega * d), (500 * viscosity) / (d * d * omega));
    const cross = Math.max((2 * 0.856 * products[n]) / omega, 1e-10);
    return Math.tanh(Math.min(near, (4 * 0.856 * k) / (cross * d * d)) ** 4);
  });
  t.true(exact.filter((f1) => f1 > 0.01 && f1 < 0.99).length > 100);
  t.true(largestDifference(blending, exact) < 1e-13);
});
