// The system for a correction of two scalars: upwind advection plus the monotone part of diffusion, an M-matrix.
import { activeTetrahedra, conductancesOf, neighbours, ownedCells, setCoupling } from './mesh';
import { ROWS, fetchRows } from './prefetch';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  firstLanes,
  get,
  greater,
  int,
  lanes,
  madd,
  mul,
  narrow,
  record,
  scale,
  secondLanes,
  setLanes,
  splat,
  sub,
  sum4,
  total,
  widenFirst,
  zero,
} from './simd';

/** Keeps single precision clear of subnormal numbers, which are slow, where a scalar is still zero. */
const BIAS = 1e-22;
const NEGLIGIBLE = 1e-18;
/** A correction that asks for more than this many times a value leaves an eighth of it. */
const LARGEST_FALL = 2.0;

/** What each face's cell passes on within the tetrahedron, and what it receives; one of the two is 0. */
const passed = memory.data(32, 16);
const received = memory.data(32, 16);

/** Returns `share` over the flow through the tetrahedron. */
function findNetFlows(fluxes: Float64s, share: f64): f64 {
  const first = f64x2(
    get(fluxes, 0) + get(fluxes, 1) + get(fluxes, 2),
    get(fluxes, 3) + get(fluxes, 4) - get(fluxes, 0),
  );
  const second = f64x2(
    get(fluxes, 5) - get(fluxes, 1) - get(fluxes, 3),
    -get(fluxes, 2) - get(fluxes, 4) - get(fluxes, 5),
  );
  setLanes(passed, 0, greater(first, zero()));
  setLanes(passed, 1, greater(second, zero()));
  setLanes(received, 0, sub(lanes(passed, 0), first));
  setLanes(received, 1, sub(lanes(passed, 1), second));
  const through = total(add(lanes(passed, 0), lanes(passed, 1)));
  return through > 0 ? share / through : 0;
}

function couple(
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  fluxes: OptionalFloat64s,
  upwinded: f64,
  direct: f64,
  diffusivity: f64,
  couplings: Float32s,
): void {
  const flux = fluxes ? upwinded * get(fluxes, 6 * t + ab) : 0;
  const conductance = get(conductancesOf(t), ab);
  const symmetric = 0.5 * (abs(flux) + diffusivity * (conductance + abs(conductance)));
  const toA = upwinded < 1 ? direct * get(received, a) * get(passed, b) : 0;
  const toB = upwinded < 1 ? direct * get(received, b) * get(passed, a) : 0;
  setCoupling(couplings, t, a, b, symmetric - 0.5 * flux + toA);
  setCoupling(couplings, t, b, a, symmetric + 0.5 * flux + toB);
}

/**
 * The diffusivity in tetrahedron t is `diffusivity` + `eddyFactor` × every `stride`-th number of `eddyViscosity`.
 * The `narrowShare` of the flow goes straight from the faces that it enters by to those that it leaves by, as in the
 * N scheme of residual distribution. That has under half of upwinding's diffusion across the stream.
 */
export function assembleScalarCouplings(
  fluxes: OptionalFloat64s,
  narrowShare: f64,
  diffusivity: f64,
  eddyViscosity: OptionalFloat64s,
  stride: i32,
  eddyFactor: f64,
  couplings: Float32s,
): void {
  const upwinded = 1 - narrowShare;
  for (let t = 0; t < activeTetrahedra; t++) {
    const d = eddyViscosity ? diffusivity + eddyFactor * get(eddyViscosity, stride * t) : diffusivity;
    const direct = narrowShare > 0 ? findNetFlows(record(fluxes, t, 48), narrowShare) : 0;
    couple(t, 0, 1, 0, fluxes, upwinded, direct, d, couplings);
    couple(t, 0, 2, 1, fluxes, upwinded, direct, d, couplings);
    couple(t, 0, 3, 2, fluxes, upwinded, direct, d, couplings);
    couple(t, 1, 2, 3, fluxes, upwinded, direct, d, couplings);
    couple(t, 1, 3, 4, fluxes, upwinded, direct, d, couplings);
    couple(t, 2, 3, 5, fluxes, upwinded, direct, d, couplings);
  }
}

/** excess = |C| × rate + sinks, which is infinite where the mobility is 0. The two spare lanes repeat the others. */
export function setScalarExcess(rate: f64, mobility: Float64s, sinks: Float64s, excess: Float32s): void {
  for (let i = 0; i < ownedCells; i++) {
    const value = add(f64x2.div(splat(rate), lanes(mobility, i)), lanes(sinks, i));
    setLanes(excess, i, narrow(value, value));
  }
}

/** c_ij (y_i − y_j) for entries k and k + 1 of a row. */
function twoOutflows(k: i32, own: v128, cells: Int32s, row: Float32s, values: Float64s): v128 {
  const both = widenFirst(v128.load64_zero(record(row, k, 4)));
  const first = mul(firstLanes(both, both), sub(own, lanes(values, int(cells, k))));
  return madd(first, secondLanes(both, both), sub(own, lanes(values, int(cells, k + 1))));
}

/**
 * The new value solves M y = R + M y_old, and is positive if that right-hand side is. Where it falls below half of
 * excess × y_old, this raises the diagonal until it does not (Patankar). A converged solution is unchanged.
 */
export function keepPositive(values: Float64s, residual: Float64s, couplings: Float32s, excess: Float32s): void {
  for (let i = 0; i < ownedCells; i++) {
    if (!(i & (ROWS - 1))) fetchRows(i, ownedCells, true, values);
    const own = lanes(values, i);
    const cells = record(neighbours, i, 24);
    const row = record(couplings, i, 24);
    const first = twoOutflows(0, own, cells, row, values);
    const side = sum4(
      lanes(residual, i),
      first,
      twoOutflows(2, own, cells, row, values),
      twoOutflows(4, own, cells, row, values),
    );
    const raised = greater(widenFirst(lanes(excess, i)), scale(f64x2.div(side, own), -2));
    setLanes(excess, i, narrow(raised, raised));
  }
}

/** `units` holds each scalar's size, in which the system is solved. */
export function narrowScalarResidual(
  residual: Float64s,
  rate: f64,
  volumes: Float64s,
  units: Float64s,
  rhs: Float32s,
): void {
  const inverse = f64x2.div(splat(1), lanes(units, 0));
  for (let i = 0; i < ownedCells; i++) {
    const value = madd(splat(BIAS * rate * get(volumes, i)), lanes(residual, i), inverse);
    setLanes(rhs, i, narrow(value, zero()));
  }
}

/** As addScalarCorrection, but a fall by more than half is bent smoothly so that it never reaches zero. */
export function addPositiveCorrection(count: i32, correction: Float32s, units: Float64s, values: Float64s): void {
  for (let i = 0; i < count; i++) {
    const y = lanes(values, i);
    const change = mul(widenFirst(lanes(correction, i)), lanes(units, 0));
    const bent = f64x2.div(scale(mul(y, y), -0.25), greater(change, scale(y, -LARGEST_FALL)));
    setLanes(values, i, v128.bitselect(bent, add(y, change), f64x2.lt(change, scale(y, -0.5))));
  }
}

export function addScalarCorrection(count: i32, correction: Float32s, units: Float64s, values: Float64s): void {
  for (let i = 0; i < count; i++) {
    const change = widenFirst(lanes(correction, i));
    const kept = v128.andnot(change, f64x2.lt(f64x2.abs(change), splat(NEGLIGIBLE)));
    setLanes(values, i, madd(lanes(values, i), kept, lanes(units, 0)));
  }
}
