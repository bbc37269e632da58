import { constantViscosity } from './constant-viscosity.js';
import { expressionViscosity } from './expression-viscosity.js';
import { kEpsilon } from './k-epsilon/model.js';
import type { TurbulenceType, ViscosityType } from './model.js';

export const VISCOSITY_TYPES: ViscosityType[] = [constantViscosity, expressionViscosity];
export const TURBULENCE_TYPES: TurbulenceType[] = [kEpsilon];
