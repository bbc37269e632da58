// Figures quoted from the literature, as [abscissa, value].

/** Schäfer and Turek's 3D-3Z, as computed with FeatFlow: the drag coefficient against time. */
export const UNSTEADY_DRAG = {
  largest: 3.2978,
  // prettier-ignore
  history: [[0.4, 0.3432], [0.8, 0.5601], [1.2, 0.8838], [1.6, 1.3506], [2, 1.8323], [2.4, 2.2986], [2.8, 2.7086], [3.2, 3.0286],
    [3.6, 3.2307], [4, 3.2977], [4.4, 3.2236], [4.8, 3.0142], [5.2, 2.6864], [5.6, 2.2672], [6, 1.7906], [6.4, 1.2947],
    [6.8, 0.8184], [7.2, 0.3971], [7.6, 0.0591], [8, -0.1788]],
};

/** Albensoeder and Kuhlmann (2005), J. Comput. Phys. 206:536: u along the vertical centre line, w along the horizontal. */
// prettier-ignore
export const CAVITY = {
  u: [[0, 0], [0.0547, -0.20623], [0.0625, -0.22283], [0.0703, -0.23696], [0.1016, -0.27293], [0.1719, -0.2516],
    [0.2813, -0.10999], [0.4531, -0.00612], [0.5, 0.00802], [0.6172, 0.03905], [0.7344, 0.07334], [0.8516, 0.12183],
    [0.9531, 0.33171], [0.9609, 0.39821], [0.9688, 0.48443], [0.9766, 0.58964], [1, 1]],
  w: [[0, 0], [0.0625, 0.21738], [0.0703, 0.22746], [0.0781, 0.23503], [0.0938, 0.24407], [0.1563, 0.22924],
    [0.2266, 0.1758], [0.2344, 0.16987], [0.5, 0.03674], [0.8047, -0.15223], [0.8594, -0.31117], [0.9063, -0.43423],
    [0.9453, -0.33511], [0.9531, -0.29032], [0.9609, -0.24095], [0.9688, -0.18864], [1, 0]],
};

/** Hoyas and Jiménez (2006), Phys. Fluids 18:011702: U⁺ against y⁺ at Re_τ 2003. */
export const CHANNEL = {
  bulk: 21.748,
  // prettier-ignore
  profile: [[26, 12.96], [83, 15.98], [160, 17.57], [253, 18.75], [358, 19.68], [475, 20.44], [600, 21.1], [734, 21.67],
    [876, 22.2], [1025, 22.68], [1181, 23.11], [1343, 23.5], [1512, 23.84], [1685, 24.09], [1862, 24.25]],
};

/** Driver and Seegmiller (1985), AIAA J. 23:163: U over 44.2 m/s against height, by station, in step heights. */
export const STEP = {
  reattachment: 6.26,
  // prettier-ignore
  profiles: {
    '-4': [[1.1, 0.657], [1.2, 0.719], [1.4, 0.79], [1.7, 0.87], [2, 0.926], [2.4, 0.982], [2.8, 1.003]],
    1: [[0.1, -0.008], [0.4, -0.035], [0.7, -0.005], [0.9, 0.292], [1.1, 0.704], [1.4, 0.827], [2, 0.942], [2.8, 1.009]],
    4: [[0.1, -0.171], [0.3, -0.057], [0.5, 0.169], [0.8, 0.473], [1.1, 0.73], [1.4, 0.835], [2, 0.94], [2.8, 0.986]],
    6: [[0.1, 0.147], [0.3, 0.248], [0.5, 0.369], [0.8, 0.569], [1.1, 0.73], [1.4, 0.815], [2, 0.915], [2.8, 0.954]],
    10: [[0.1, 0.418], [0.3, 0.471], [0.5, 0.526], [0.8, 0.638], [1.1, 0.745], [1.4, 0.819], [2, 0.908], [2.8, 0.933]],
  },
};

/** Tric, Labrosse and Betrouni (2000): the Nusselt number of the heated cube at Ra 1e5. */
export const HEATED_CUBE_NUSSELT = 4.337;

/** NASA's Turbulence Modeling Resource, by CFL3D on its finest grid at Mach 0.2: the flat plate's drag coefficient. */
export const PLATE_DRAG = { 'k-omega-sst': 0.002853, 'spalart-allmaras': 0.00286 };

/** The same for NACA 0012 at 10°, with SST, at Mach 0.15. */
export const AEROFOIL = { lift: 1.0778, drag: 0.01236 };

/** Meile et al. (2011), at second hand: the Ahmed body with a slant of 25°, without the load on its stilts. */
export const AHMED_DRAG = 0.299;

/** Dairay, Lamballais, Laizet and Vassilicos (2017), J. Comput. Phys. 337:252: the mean kinetic energy against time. */
// prettier-ignore
export const TAYLOR_GREEN = [[0, 0.125], [2, 0.12392], [4, 0.12151], [6, 0.11358], [8, 0.09829]];

/**
 * Sudo, Sumida and Hibara (1998), Exp. Fluids 25:42, as digitised by the SU2 authors: the axial velocity over the bulk
 * velocity at the exit of a bend, against r/D on the plane of symmetry. The inner wall is at −0.5.
 */
// prettier-ignore
export const BEND = [[-0.468, 0.637], [-0.442, 0.78], [-0.409, 0.835], [-0.383, 0.845], [-0.345, 0.812], [-0.301, 0.743], [-0.266, 0.702], [-0.225, 0.651], [-0.187, 0.646], [-0.149, 0.692], [-0.111, 0.798], [-0.076, 0.923], [-0.035, 1.011], [0.003, 1.057], [0.041, 1.08], [0.082, 1.103], [0.123, 1.14], [0.161, 1.172], [0.202, 1.154], [0.237, 1.145], [0.275, 1.154], [0.31, 1.145], [0.351, 1.145], [0.386, 1.135], [0.418, 1.126], [0.447, 1.112], [0.477, 1.075]];
