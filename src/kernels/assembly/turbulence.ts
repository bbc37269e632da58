// The standard k-epsilon model. The two are one pair of scalars, k in the first lane.
import {
  activeTetrahedra,
  areaXY,
  areaZ,
  areasOf,
  cellVolumes,
  cellsOf,
  ownedCells,
  verticesOf,
  volumeOf,
} from './mesh';
import {
  Float64s,
  OptionalInt32s,
  add,
  addLanes,
  addVector,
  broadcast,
  dot,
  firstLanes,
  get,
  increase,
  int,
  lane0,
  lane1,
  lanes,
  madd,
  mul,
  record,
  scale,
  set,
  splat,
  sub,
  total,
  xy,
  z0,
  zero,
} from './simd';

/** ν_t = C_μ k²/ε on the cells, but at most longestEddy × √k; its means on the tetrahedra; and their sums, times |T|/4, on the vertices. */
export function findEddyViscosity(
  cellCount: i32,
  cMu: f64,
  longestEddy: f64,
  values: Float64s,
  onCells: Float64s,
  onTetrahedra: Float64s,
  vertexSums: Float64s,
): void {
  for (let i = 0; i < cellCount; i++) {
    const k = get(values, 2 * i);
    set(onCells, i, min((cMu * k * k) / get(values, 2 * i + 1), longestEddy * sqrt(k)));
  }
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    const mean =
      0.25 *
      (get(onCells, int(cells, 0)) +
        get(onCells, int(cells, 1)) +
        get(onCells, int(cells, 2)) +
        get(onCells, int(cells, 3)));
    set(onTetrahedra, t, mean);
    for (let a = 0; a < 4; a++) increase(vertexSums, int(verticesOf(t), a), 0.25 * volumeOf(t) * mean);
  }
}

/** Σ_a w_a S_a = |T| ∇w, where w is one component of a field with that many bytes a cell. */
function faceSum(field: Float64s, bytes: usize, t: i32, half: i32): v128 {
  const cells = cellsOf(t);
  const faces = areasOf(t);
  const base = v128.load64_splat(record(field, int(cells, 0), bytes));
  let sum = zero();
  for (let a = 1; a < 4; a++)
    sum = madd(
      sum,
      sub(v128.load64_splat(record(field, int(cells, a), bytes)), base),
      half ? areaZ(faces, a) : areaXY(faces, a),
    );
  return sum;
}

/** div(ν_t ∇uᵀ) = (∇u)ᵀ ∇ν_t, as a volume term: as a flux it would cost the velocity an order of accuracy. */
export function addTransposedStress(
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  cellEddyViscosity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    const factor = splat(0.25 / volumeOf(t));
    const gxy = mul(factor, faceSum(cellEddyViscosity, 8, t, 0));
    const gz = mul(factor, faceSum(cellEddyViscosity, 8, t, 1));
    let fxy = zero();
    let fz = zero();
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      const along = splat(dot(xy(velocity, i), z0(velocity, i), gxy, gz));
      fxy = madd(fxy, along, areaXY(areasOf(t), a));
      fz = madd(fz, along, areaZ(areasOf(t), a));
    }
    for (let a = 0; a < 4; a++) addVector(residual, int(cellsOf(t), a), fxy, fz);
  }
}

/** Adds ∫ (ν_t / 2) Σ_ij (∂_j u_i + ∂_i u_j)² to each cell. */
export function addProduction(velocity: Float64s, eddyViscosity: Float64s, production: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const uXY = faceSum(velocity, 32, t, 0);
    const vXY = faceSum(velocity + 8, 32, t, 0);
    const stretching = v128.shuffle<f64>(uXY, vXY, 0, 3);
    const wZ = lane0(faceSum(velocity + 16, 32, t, 1));
    const shearXY = lane1(uXY) + lane0(vXY);
    const shearsZ = add(
      faceSum(velocity + 16, 32, t, 0),
      firstLanes(faceSum(velocity, 32, t, 1), faceSum(velocity + 8, 32, t, 1)),
    );
    const squares =
      total(madd(mul(shearsZ, shearsZ), stretching, add(stretching, stretching))) + 2 * wZ * wZ + shearXY * shearXY;
    const quarter = (0.25 * get(eddyViscosity, t) * squares) / volumeOf(t);
    for (let a = 0; a < 4; a++) increase(production, int(cellsOf(t), a), quarter);
  }
}

/**
 * R_k += P − ε and R_ε += (ε/k)(C₁ P − C₂ ε). The sinks go on the diagonal, and `damping` times the production
 * too, which keeps an iteration with a long step from multiplying k many times over.
 */
export function addTurbulenceSources(
  c1: f64,
  c2: f64,
  damping: f64,
  values: Float64s,
  production: Float64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const pair = lanes(values, i);
    const perK = splat(1 / lane0(pair));
    const made = mul(f64x2(1, c1), broadcast(production, i));
    const lost = scale(f64x2(1, c2), get(cellVolumes, i) * lane1(pair));
    addLanes(residual, i, mul(sub(made, lost), mul(pair, perK)));
    addLanes(sinks, i, mul(madd(lost, made, splat(damping)), perK));
  }
}

export function largestDecayRate(values: Float64s): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < ownedCells; i++) largest = max(largest, get(values, 2 * i + 1) / get(values, 2 * i));
  return largest;
}
