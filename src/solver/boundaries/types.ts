import type { BoundaryType } from './condition.js';
import { exact } from './exact.js';
import { farfield } from './farfield.js';
import { inlet } from './inlet.js';
import { outlet } from './outlet.js';
import { periodic } from './periodic.js';
import { pressureInlet } from './pressure-inlet.js';
import { slip } from './slip.js';
import { wall } from './wall.js';

export const BOUNDARY_TYPES: BoundaryType[] = [inlet, pressureInlet, outlet, farfield, wall, slip, periodic, exact];
