import { constantViscosity } from './constant-viscosity.js';
import { expressionViscosity } from './expression-viscosity.js';
import { kEpsilon } from './k-epsilon/model.js';
import { kOmegaSst } from './k-omega-sst/model.js';
import type { TurbulenceType, ViscosityType } from './model.js';
import { spalartAllmaras } from './spalart-allmaras/model.js';
import { wale } from './wale.js';

export const VISCOSITY_TYPES: ViscosityType[] = [constantViscosity, expressionViscosity];
export const TURBULENCE_TYPES: TurbulenceType[] = [kOmegaSst, spalartAllmaras, kEpsilon, wale];
