/** Solves a small system in place. It must need no pivoting, as a positive definite one does. */
export function solveDense(matrix: number[][], rhs: number[]): number[] {
  for (let j = 0; j < rhs.length; j++) {
    for (let i = 0; i < rhs.length; i++) {
      const factor = i === j ? 0 : matrix[i][j] / matrix[j][j];
      for (let k = j; k < rhs.length; k++) matrix[i][k] -= factor * matrix[j][k];
      rhs[i] -= factor * rhs[j];
    }
  }
  return rhs.map((value, i) => value / matrix[i][i]);
}
