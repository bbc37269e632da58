import { differentiate } from '../problem/differentiate.js';
import { type Expression, type VectorExpression, operate, product, quotient, sum } from '../problem/expression.js';
import { type FieldExpressions, K_EPSILON, type Problem } from '../problem/problem.js';

const AXES = ['x', 'y', 'z'];

/** The sources with which the exact fields solve the equations. Every scalar must be given. */
export function manufacturedSources(
  { density, viscosity, turbulent, scalars }: Pick<Problem, 'density' | 'viscosity' | 'turbulent' | 'scalars'>,
  exact: FieldExpressions,
): Problem['sources'] {
  const velocity = exact.velocity ?? [0, 0, 0];
  const values = exact.scalars.map((value) => value ?? 0);
  const [k, epsilon] = turbulent ? values : [0, 1];
  const eddyViscosity = quotient(product(K_EPSILON.cMu, k, k), epsilon);
  const along = (field: Expression, axis: number): Expression => differentiate(field, AXES[axis]);
  const overAxes = (term: (axis: number) => Expression): Expression => sum(term(0), term(1), term(2));
  const material = (field: Expression): Expression =>
    sum(
      differentiate(field, 't'),
      overAxes((j) => product(velocity[j], along(field, j))),
    );
  const strain = (i: number, j: number): Expression => sum(along(velocity[i], j), along(velocity[j], i));

  const normalStress = sum(quotient(exact.pressure ?? 0, density), product(2 / 3, k));
  const momentum = velocity.map((component, i) => {
    const friction = overAxes((j) => along(product(sum(viscosity / density, eddyViscosity), strain(i, j)), j));
    return product(density, operate('-', sum(material(component), along(normalStress, i)), friction));
  });

  const production = product(
    0.5,
    eddyViscosity,
    overAxes((i) => overAxes((j) => operate('**', strain(i, j), 2))),
  );
  const reactions = [
    operate('-', production, epsilon),
    product(quotient(epsilon, k), operate('-', product(K_EPSILON.c1, production), product(K_EPSILON.c2, epsilon))),
  ];
  const scalarSources = scalars.map(({ diffusivity, schmidt }, index) => {
    const coefficient = sum(diffusivity, quotient(eddyViscosity, schmidt));
    const diffusion = overAxes((j) => along(product(coefficient, along(values[index], j)), j));
    return product(
      density,
      operate('-', material(values[index]), sum(diffusion, (turbulent && reactions[index]) || 0)),
    );
  });
  return { momentum: momentum as VectorExpression, scalars: scalarSources };
}
