// The channel of Schäfer and Turek's 2D benchmarks. Mesh it with: gmsh -2 cylinder.geo
DefineConstant[h = 0.02];
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2.2, 0.41};
Disk(2) = {0.2, 0.2, 0, 0.05};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };

e = 1e-4;
Physical Curve("cylinder") = {Curve In BoundingBox{0.14, 0.14, -e, 0.26, 0.26, e}};
Physical Curve("inlet") = {Curve In BoundingBox{-e, -e, -e, e, 1, e}};
Physical Curve("outlet") = {Curve In BoundingBox{2.2 - e, -e, -e, 2.3, 1, e}};
Physical Curve("walls") = {Curve In BoundingBox{-e, -e, -e, 3, e, e}, Curve In BoundingBox{-e, 0.41 - e, -e, 3, 0.42, e}};
Physical Surface("fluid") = {3};

// Triangles grow from h/10 on the cylinder to h.
Field[1] = MathEval;
Field[1].F = Sprintf("min(%g, %g + %g*(sqrt((x-0.2)^2 + (y-0.2)^2) - 0.05))", h, h/10, 5*h);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
