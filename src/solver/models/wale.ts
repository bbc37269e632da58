import type { Float64s } from '../../kernels/arrays.js';
import type { WallTreatment } from '../boundaries/wall-treatment.js';
import type { Context } from '../context.js';
import { ViscosityField } from '../momentum/viscosity.js';
import type { TurbulenceModel, TurbulenceType } from './model.js';
import { spalartWallProfile } from './spalart-allmaras/wall-profile.js';
import { LawOfTheWall } from './walls/law.js';

/** C_w, with the filter width Δ taken from a cell's volume. */
const WALE_CONSTANT = 0.325;

/**
 * The wall-adapting local eddy viscosity of Nicoud and Ducros. The walls hold their cells. Where the first nodes lie
 * above the viscous sublayer, a wall's tetrahedron gets the viscosity that passes on the stress of the law of the wall.
 */
class Wale implements TurbulenceModel {
  readonly uniform: number;
  readonly typical: number;
  readonly varying: ViscosityField;
  readonly walls: WallTreatment = { cover: (faces) => void this.law.add(faces) };
  private readonly law: LawOfTheWall;
  /** Per cell, (C_w Δ)² over the volume that its mean is taken on. */
  private readonly weights: Float64s;

  constructor(private readonly context: Context) {
    const { problem, space, geometry } = context;
    const { layer } = problem;
    this.uniform = this.typical = problem.viscosity / problem.density;
    this.varying = new ViscosityField(context, this.uniform);
    this.law = new LawOfTheWall(context, spalartWallProfile(), this.varying);
    const width = (volume: number): number => (layer ? Math.sqrt(volume / layer.depth) : Math.cbrt(volume));
    this.weights = space.adopt(
      geometry.cellVolumes.map((volume, cell) => (WALE_CONSTANT * width(volume)) ** 2 / this.varying.volumes[cell]),
    );
  }

  async follow(velocity: Float64s): Promise<void> {
    const { kernels, space, stopwatch } = this.context;
    const { cells, tetrahedra, shares, uniform } = this.varying;
    stopwatch.enter('turbulence');
    kernels.addWaleViscosity(tetrahedra.length, velocity, shares, this.weights, space.clear(cells));
    this.varying.spread();
    this.law.follow(velocity);
    for (const { count, sides, scales } of this.law.walls)
      kernels.raiseWallViscosity(count, sides, scales, uniform, this.law.speeds, tetrahedra);
  }
}

export const wale: TurbulenceType = {
  name: 'wale',
  description: 'wale is a large-eddy simulation, in time.',
  scalars: [],
  modes: ['implicit', 'explicit'],
  roughWalls: true,
  needsWallDistance: false,
  resolvesEddies: true,
  create: (context) => new Wale(context),
};
