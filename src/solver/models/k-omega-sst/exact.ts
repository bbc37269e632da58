import { type Expression, operate, product, quotient, sum } from '../../../problem/expression.js';
import type { ExactFlow, ExactTerms } from '../model.js';
import { SST } from './constants.js';

const { betaStar, a1, inner, outer } = SST;

export function exactSstTerms(flow: ExactFlow): ExactTerms {
  const {
    values: [k, omega],
    viscosity,
    strainSquare,
    wallDistance: d,
  } = flow;
  const cross = quotient(product(2 * outer.sigmaOmega, flow.gradientProduct(k, omega)), omega);
  let [f1, f2]: Expression[] = [0, 0];
  if (d !== undefined) {
    const eddies = quotient(operate('sqrt', k), product(betaStar, omega, d));
    const sublayer = quotient(500 * viscosity, product(d, d, omega));
    const edge = quotient(product(4 * outer.sigmaOmega, k), product(operate('max', cross, 1e-10), d, d));
    f1 = operate('tanh', operate('**', operate('min', operate('max', eddies, sublayer), edge), 4));
    f2 = operate('tanh', operate('**', operate('max', product(2, eddies), sublayer), 2));
  }
  const blend = (name: keyof typeof inner): Expression => sum(outer[name], product(inner[name] - outer[name], f1));
  const limit = product(1 / a1, operate('sqrt', strainSquare), f2);
  const eddyViscosity = quotient(k, limit === 0 ? omega : operate('max', omega, limit));
  const production = operate('min', product(eddyViscosity, strainSquare), product(10 * betaStar, k, omega));
  return {
    eddyViscosity,
    diffusivities: [blend('sigmaK'), blend('sigmaOmega')].map((sigma) => sum(viscosity, product(sigma, eddyViscosity))),
    sources: [
      sum(production, product(-betaStar, k, omega)),
      sum(
        quotient(product(blend('gamma'), production), eddyViscosity),
        product(-1, blend('beta'), omega, omega),
        product(operate('-', 1, f1), cross),
      ),
    ],
  };
}
