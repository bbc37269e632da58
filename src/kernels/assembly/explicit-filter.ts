// The filter of a large-eddy simulation; see solver/momentum/filtered-fluxes.ts. `weights` is the volume of each cell
// that is filtered, and 0 for any other. `sums` has four numbers a vertex.
import { activeTetrahedra, cellVolumes, cellsOf, conductancesOf, ownedCells, vertexOf, viscosityOf } from './mesh';
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addVector,
  dot,
  get,
  int,
  lane0,
  lane1,
  madd,
  scale,
  setVector,
  splat,
  sub,
  xy,
  z0,
  zero,
} from './simd';

/** Adds weight × (W, 1) of each cell to its three vertices. */
export function sumAtVertices(
  count: i32,
  sidesOfCell: Int32s,
  weights: Float64s,
  field: Float64s,
  sums: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    const side = int(sidesOfCell, 2 * i);
    const first = scale(xy(field, i), get(weights, i));
    const second = scale(f64x2(lane0(z0(field, i)), 1), get(weights, i));
    for (let k = 1; k < 4; k++) addVector(sums, vertexOf(side ^ k), first, second);
  }
}

/** Takes the mean of its three vertices from each cell that is filtered, and clears any other. */
export function subtractVertexMeans(
  count: i32,
  sidesOfCell: Int32s,
  weights: Float64s,
  sums: Float64s,
  field: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    if (get(weights, i) == 0) {
      setVector(field, i, zero(), zero());
      continue;
    }
    let first = xy(field, i);
    let second = z0(field, i);
    for (let k = 1; k < 4; k++) {
      const vertex = vertexOf(int(sidesOfCell, 2 * i) ^ k);
      const share = splat(-1 / (3 * lane1(z0(sums, vertex))));
      first = madd(first, share, xy(sums, vertex));
      second = madd(second, share, z0(sums, vertex));
    }
    setVector(field, i, first, f64x2(lane0(second), 0));
  }
}

/** Turns the rough part w of the velocity W into force / |C| + source + damping × |W| w. */
export function findFilterLoads(
  forces: Float64s,
  source: OptionalFloat64s,
  velocity: Float64s,
  dampings: Float64s,
  rough: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const rate = get(dampings, i) * sqrt(dot(xy(velocity, i), z0(velocity, i), xy(velocity, i), z0(velocity, i)));
    const perVolume = splat(1 / get(cellVolumes, i));
    const first = madd(scale(xy(rough, i), rate), perVolume, xy(forces, i));
    const second = madd(scale(z0(rough, i), rate), perVolume, z0(forces, i));
    setVector(rough, i, source ? add(first, xy(source, i)) : first, source ? add(second, z0(source, i)) : second);
  }
}

/** R += force − |C| × the rough part of the load. */
export function addFilteredForces(forces: Float64s, rough: Float64s, residual: Float64s): void {
  for (let i = 0; i < ownedCells; i++) {
    const volume = splat(-get(cellVolumes, i));
    addVector(residual, i, madd(xy(forces, i), volume, xy(rough, i)), madd(z0(forces, i), volume, z0(rough, i)));
  }
}

function diffuse(cells: Int32s, a: i32, b: i32, tie: f64, velocity: Float64s, residual: Float64s): void {
  const first = scale(sub(xy(velocity, int(cells, b)), xy(velocity, int(cells, a))), tie);
  const second = scale(sub(z0(velocity, int(cells, b)), z0(velocity, int(cells, a))), tie);
  addVector(residual, int(cells, a), first, second);
  addVector(residual, int(cells, b), f64x2.neg(first), f64x2.neg(second));
}

/** The diffusion of addMomentumFluxes alone. */
export function addViscousFluxes(
  velocity: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  residual: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const nu = viscosityOf(t, viscosity, varyingViscosity);
    const cells = cellsOf(t);
    const row = conductancesOf(t);
    diffuse(cells, 0, 1, nu * get(row, 0), velocity, residual);
    diffuse(cells, 0, 2, nu * get(row, 1), velocity, residual);
    diffuse(cells, 0, 3, nu * get(row, 2), velocity, residual);
    diffuse(cells, 1, 2, nu * get(row, 3), velocity, residual);
    diffuse(cells, 1, 3, nu * get(row, 4), velocity, residual);
    diffuse(cells, 2, 3, nu * get(row, 5), velocity, residual);
  }
}
