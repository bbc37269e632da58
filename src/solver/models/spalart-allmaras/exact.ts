import { type Expression, operate, product, quotient, sum } from '../../../problem/expression.js';
import type { ExactFlow, ExactTerms } from '../model.js';
import { SPALART } from './constants.js';

const { cb1, cb2, sigma, kappa, cw2, cw3, cv1, c2, c3 } = SPALART;
const cw1 = cb1 / kappa ** 2 + (1 + cb2) / sigma;
const power = (base: Expression, exponent: number): Expression => operate('**', base, exponent);

export function exactSpalartTerms(flow: ExactFlow): ExactTerms {
  const {
    values: [tilde],
    viscosity,
    wallDistance,
  } = flow;
  const chi = quotient(tilde, viscosity);
  const fv1 = quotient(power(chi, 3), sum(power(chi, 3), cv1 ** 3));
  const fv2 = operate('-', 1, quotient(chi, sum(1, product(chi, fv1))));
  const nearness = wallDistance === undefined ? 0 : quotient(tilde, power(wallDistance, 2));
  const vorticity = operate('sqrt', flow.vorticitySquare);
  const extra = product(nearness, fv2, kappa ** -2);
  const softened = quotient(
    product(vorticity, sum(product(c2 * c2, vorticity), product(c3, extra))),
    operate('-', product(c3 - 2 * c2, vorticity), extra),
  );
  const modified = sum(vorticity, operate('?', operate('>=', extra, product(-c2, vorticity)), extra, softened));
  const r = operate('min', quotient(nearness, product(kappa ** 2, modified)), 10);
  const g = sum(r, product(cw2, operate('-', power(r, 6), r)));
  const fw = product(g, power(quotient(1 + cw3 ** 6, sum(power(g, 6), cw3 ** 6)), 1 / 6));
  return {
    eddyViscosity: product(tilde, fv1),
    diffusivities: [quotient(sum(viscosity, tilde), sigma)],
    sources: [
      sum(
        product(cb1, modified, tilde),
        product(-cw1, fw, nearness, tilde),
        product(cb2 / sigma, flow.gradientProduct(tilde, tilde)),
      ),
    ],
  };
}
