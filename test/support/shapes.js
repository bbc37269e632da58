// Changes of a box mesh, for solve's `reshape`.

export function moved(map) {
  return (mesh) => {
    for (let at = 0; at < mesh.points.length; at += 3) mesh.points.set(map([...mesh.points.subarray(at, at + 3)]), at);
    return mesh;
  };
}

/** The rows of a rotation that lines up with no axis. */
export const ASKEW = [
  [2 / 7, 3 / 7, 6 / 7],
  [3 / 7, -6 / 7, 2 / 7],
  [6 / 7, 2 / 7, -3 / 7],
];

export function turn(vector) {
  return [0, 1, 2].map((axis) => vector.reduce((sum, value, k) => sum + value * ASKEW[k][axis], 0));
}

/** Shakes the inner points of a unit cube by up to this distance, which makes obtuse angles. */
export function shaken(distance) {
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
  return moved((point) =>
    point.map((value) => (value > 1e-9 && value < 1 - 1e-9 ? value + 2 * distance * random() : value)),
  );
}

/** Two copies of the mesh, which do not touch. */
export function doubled(mesh) {
  const count = mesh.points.length / 3;
  const twice = (indices) => Int32Array.from([...indices, ...indices.map((point) => point + count)]);
  return {
    ...mesh,
    points: Float64Array.from([...mesh.points, ...mesh.points.map((value, k) => (k % 3 === 1 ? value + 4 : value))]),
    tetrahedra: twice(mesh.tetrahedra),
    groups: mesh.groups.map((group) => ({ ...group, triangles: twice(group.triangles) })),
  };
}
