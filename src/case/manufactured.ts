import { differentiate } from '../problem/differentiate.js';
import { type Expression, type VectorExpression, operate, product, quotient, sum } from '../problem/expression.js';
import type { FieldExpressions, Problem } from '../problem/problem.js';
import { flowVariable } from '../problem/reader.js';
import { velocityOf } from '../problem/rotation.js';
import { TURBULENCE_TYPES, VISCOSITY_TYPES } from '../solver/models/types.js';
import { within } from './zones.js';

const AXES = ['x', 'y', 'z'];

/** The sources with which the exact fields solve the equations. Every scalar must be given. */
export function manufacturedSources(
  fluid: Pick<Problem, 'density' | 'viscosity' | 'viscosityModel' | 'turbulence' | 'scalars' | 'zones'>,
  exact: FieldExpressions,
): Problem['sources'] {
  const { density, viscosityModel, scalars } = fluid;
  const velocity = exact.velocity ?? [0, 0, 0];
  const values = exact.scalars.map((value) => value ?? 0);
  const along = (field: Expression, axis: number): Expression => differentiate(field, AXES[axis]);
  const overAxes = (term: (axis: number) => Expression): Expression => sum(term(0), term(1), term(2));
  const zones = (fluid.zones ?? []).map((zone) => ({
    ...zone,
    frame: zone.rotation ? velocityOf(zone.rotation) : [0, 0, 0],
  }));
  const carrier = velocity.map((component, j) =>
    operate('-', component, sum(...zones.map(({ frame }, n) => within(n, frame[j])))),
  );
  const material = (field: Expression): Expression =>
    sum(
      differentiate(field, 't'),
      overAxes((j) => product(carrier[j], along(field, j))),
    );
  const strain = (i: number, j: number): Expression => sum(along(velocity[i], j), along(velocity[j], i));

  const strainSquares = overAxes((i) => overAxes((j) => operate('**', strain(i, j), 2)));
  const spin = (i: number, j: number): Expression => operate('-', along(velocity[i], j), along(velocity[j], i));
  const model = TURBULENCE_TYPES.find(({ name }) => name === fluid.turbulence);
  const terms = model?.exactTerms?.({
    values,
    viscosity: fluid.viscosity / density,
    strainSquare: product(0.5, strainSquares),
    vorticitySquare: overAxes((i) => operate('**', spin(i, (i + 1) % 3), 2)),
    wallDistance: exact.wallDistance,
    gradientProduct: (a, b) => overAxes((j) => product(along(a, j), along(b, j))),
  });
  const { eddyViscosity = 0, energy = 0, sources = [], diffusivities = [] } = terms ?? {};
  const fields = new Map(scalars.map(({ name }, n) => [name, values[n]]));
  fields.set(flowVariable('shearRate'), operate('sqrt', product(0.5, strainSquares)));
  const viscosity =
    VISCOSITY_TYPES.find(({ name }) => name === viscosityModel.type)!.exactValue?.(viscosityModel, fields) ??
    fluid.viscosity;

  // Ω × u is u·∇ of the frame's velocity.
  const ofZones = (i: number): Expression[] =>
    zones.map(({ frame, porous }, n) => {
      const relative = (j: number): Expression => operate('-', velocity[j], frame[j]);
      const speed = operate(
        'sqrt',
        overAxes((j) => operate('**', relative(j), 2)),
      );
      const drag = porous
        ? sum(product(viscosity, porous.darcy[i] / density), product(porous.forchheimer[i] / 2, speed))
        : 0;
      return within(
        n,
        sum(
          product(drag, relative(i)),
          overAxes((j) => product(velocity[j], along(frame[i], j))),
        ),
      );
    });
  const normalStress = sum(quotient(exact.pressure ?? 0, density), product(2 / 3, energy));
  const momentum = velocity.map((component, i) => {
    const friction = overAxes((j) => along(product(sum(quotient(viscosity, density), eddyViscosity), strain(i, j)), j));
    return product(density, operate('-', sum(material(component), along(normalStress, i), ...ofZones(i)), friction));
  });

  const scalarSources = scalars.map(({ diffusivity, schmidt }, index) => {
    const coefficient = diffusivities[index] ?? sum(diffusivity, quotient(eddyViscosity, schmidt));
    const diffusion = overAxes((j) => along(product(coefficient, along(values[index], j)), j));
    return product(density, operate('-', material(values[index]), sum(diffusion, sources[index] ?? 0)));
  });
  return { momentum: momentum as VectorExpression, scalars: scalarSources };
}
