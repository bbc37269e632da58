import { viscosityType } from './model.js';

export const constantViscosity = viscosityType({
  name: 'constant',
  keys: ({ nonNegative }) => nonNegative,
  read: (uniform) => ({ uniform }),
  create: ({ problem: { viscosity, density } }) => ({ uniform: viscosity / density, typical: viscosity / density }),
});
