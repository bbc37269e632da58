// The channel and cylinder of Schäfer and Turek's 3D benchmarks.
//   gmsh -3 -bin -setnumber h 0.05 cylinder.geo
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.05, length = 2.5 ];
side = 0.41;
radius = 0.05;
axisX = 0.5;
axisY = 0.2;

Box(1) = {0, 0, 0, length, side, side};
Cylinder(2) = {axisX, axisY, 0, 0, 0, side, radius};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

gap = 1e-3;
upstream() = Surface In BoundingBox{-gap, -gap, -gap, gap, side + gap, side + gap};
downstream() = Surface In BoundingBox{length - gap, -gap, -gap, length + gap, side + gap, side + gap};
body() = Surface In BoundingBox{axisX - radius - gap, axisY - radius - gap, -gap, axisX + radius + gap, axisY + radius + gap, side + gap};
rest() = Surface{:};
rest() -= {upstream(), downstream(), body()};

Physical Surface("inlet", 1) = {upstream()};
Physical Surface("outlet", 2) = {downstream()};
Physical Surface("walls", 3) = {rest()};
Physical Surface("cylinder", 4) = {body()};
Physical Volume("fluid", 5) = {3};

// Edges are a fifth of h at the body, and reach h a quarter of a metre away from it.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * min(1, 0.2 + 3.2 * max(0, sqrt((x - %g)^2 + (y - %g)^2) - %g))", h, axisX, axisY, radius);
Background Field = 1;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
