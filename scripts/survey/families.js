// Everyday geometries as Gmsh scripts, each drawn from `between(low, high)`. Lengths are near 1.
const KERNEL = 'SetFactory("OpenCASCADE");';
const UNITE = 'BooleanUnion{Volume{1}; Delete;}{Volume{2:last}; Delete;}';

/** @typedef {(low: number, high: number) => number} Between */
/** @typedef {{ script: string, patches: Record<string, [axis: number, at: number][]>, inflow?: number[], drive?: number }} Geometry */

/** @type {(length: number) => Geometry['patches']} */
const ends = (length) => ({ inlet: [[0, 0]], outlet: [[0, length]] });

/** @type {(size: number, thickness: number, curves: string) => string} */
const wallLayers = (size, thickness, curves) => `Field[1] = BoundaryLayer; Field[1].CurvesList = {${curves}};
  Field[1].Size = ${size}; Field[1].Ratio = 1.4; Field[1].Thickness = ${thickness}; Field[1].Quads = 1;
  BoundaryLayer Field = 1;`;

/** @type {Record<string, (between: Between) => Geometry>} */
export const FAMILIES = {
  tee: (between) => ({
    script: `${KERNEL} Cylinder(1) = {0,0,0, 5,0,0, 0.5}; Cylinder(2) = {2,0,0, 0,2,0, ${between(0.2, 0.42)}};
      last = 2; ${UNITE} Mesh.MeshSizeMax = ${between(0.13, 0.2)};`,
    patches: {
      inlet: [[0, 0]],
      outlet: [
        [0, 5],
        [1, 2],
      ],
    },
  }),
  elbow: (between) => ({
    script: `${KERNEL} bend = ${between(0.8, 2)}; Disk(1) = {0,0,0, 0.5}; Rotate{{0,1,0}, {0,0,0}, Pi/2}{Surface{1};}
      a() = Extrude{2,0,0}{Surface{1};}; b() = Extrude{{0,0,1}, {2,bend,0}, Pi/2}{Surface{a(0)};};
      Extrude{0,6-bend,0}{Surface{b(0)};} Mesh.MeshSizeMax = ${between(0.14, 0.2)};`,
    patches: { inlet: [[0, 0]], outlet: [[1, 6]] },
  }),
  orifice: (between) => ({
    script: `${KERNEL} Cylinder(1) = {0,0,0, 1.5,0,0, 0.5}; Cylinder(2) = {1.5,0,0, 0.2,0,0, ${between(0.32, 0.42)}};
      Cylinder(3) = {1.7,0,0, 5.3,0,0, 0.5}; last = 3; ${UNITE} Mesh.MeshSizeMax = ${between(0.13, 0.18)};`,
    patches: ends(7),
  }),
  obstacle: (between) => ({
    script: `${KERNEL} Box(1) = {0,0,0, 5,1,1}; s = ${between(0.2, 0.35)};
      ${between(0, 1) < 0.5 ? `Sphere(2) = {1.5,${between(0.4, 0.6)},0.5, s/2};` : `Box(2) = {1.5,${between(0.2, 0.5)},0, s,s,s};`}
      BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;} Mesh.MeshSizeMax = ${between(0.14, 0.2)};
      MeshSize{Point In BoundingBox{1,-1,-1, 2,2,2}} = 0.05; Mesh.MeshSizeFromCurvature = 16;`,
    patches: ends(5),
  }),
  room: (between) => ({
    script: `${KERNEL} Box(1) = {1,0,0, 6,4,3}; Box(2) = {0,${between(0.5, 2.5)},2, 1,1,1};
      Box(3) = {7,${between(0.5, 2.5)},0, 2,1,1}; last = 3; ${UNITE} Mesh.MeshSizeMax = ${between(0.3, 0.38)};`,
    patches: ends(9),
  }),
  'layered-pipe': (between) => ({
    script: `Point(5) = {0,0,0}; For k In {1:4}
      Point(k) = {Cos(k*Pi/2)/2, Sin(k*Pi/2)/2, 0}; EndFor
      For k In {1:4}
      Circle(k) = {k, 5, k % 4 + 1}; EndFor
      Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.2;
      ${wallLayers(10 ** between(-3.6, -2), 0.15, '1:4')} Extrude{0,0,5}{Surface{1}; Layers{8}; Recombine;}`,
    patches: { inlet: [[2, 0]], outlet: [[2, 5]] },
    inflow: [0, 0, 1],
  }),
  'layered-foil': (between) => ({
    script: `${KERNEL} Rectangle(1) = {0,-2,0, 8,4}; Disk(2) = {2.5,0,0, 0.5, ${between(0.05, 0.09)}};
      Rotate{{0,0,1}, {2.5,0,0}, -${between(0, 5)}*Pi/180}{Surface{2};}
      BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;} c() = Curve In BoundingBox{1,-1,-1, 4,1,1};
      Mesh.MeshSizeMax = 0.4; MeshSize{PointsOf{Curve{c()};}} = 0.04; Mesh.MeshSizeFromCurvature = 24;
      ${wallLayers(10 ** between(-3.8, -2.6), 0.03, 'c()')} Extrude{0,0,0.1}{Surface{1}; Layers{1}; Recombine;}`,
    patches: {
      ...ends(8),
      free: [
        [1, -2],
        [1, 2],
        [2, 0],
        [2, 0.1],
      ],
    },
    drive: 0.05,
  }),
};
