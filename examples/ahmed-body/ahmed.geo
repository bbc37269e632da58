// Half of the Ahmed body with a slant of 25°, without its stilts, in a wind tunnel.
//   gmsh -3 -bin ahmed.geo && gzip ahmed.msh    (-setnumber h 0.02 halves the spacing)
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.04 ];
length = 1.044;
width = 0.389;
height = 0.288;
clearance = 0.05;
slant = 0.222;
angle = 25 * Pi / 180;
gap = 1e-4;

Point(1) = {0, -width / 2, clearance};
Point(2) = {length, -width / 2, clearance};
Point(3) = {length, -width / 2, clearance + height - slant * Sin(angle)};
Point(4) = {length - slant * Cos(angle), -width / 2, clearance + height};
Point(5) = {0, -width / 2, clearance + height};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Extrude {0, width, 0} { Surface{1}; }
nose() = Curve In BoundingBox{-gap, -1, -1, gap, 1, 1};
Fillet{1}{nose()}{0.1}
Box(10) = {-2, 0, 0, 7.5, 0.935, 1.4};
BooleanDifference(20) = { Volume{10}; Delete; }{ Volume{1}; Delete; };

Physical Volume("fluid") = {20};
Physical Surface("body") = Surface In BoundingBox{-0.05, -0.05, 0.01, length + 0.05, width, 0.5};
Physical Surface("inlet") = Surface In BoundingBox{-2 - gap, -1, -1, -2 + gap, 2, 2};
Physical Surface("outlet") = Surface In BoundingBox{5.5 - gap, -1, -1, 5.5 + gap, 2, 2};
Physical Surface("ground") = Surface In BoundingBox{-3, -1, -gap, 6, 2, gap};

Field[1] = Box;
Field[1].VIn = h;
Field[1].VOut = 8 * h;
Field[1].XMin = -0.1;
Field[1].XMax = 1.6;
Field[1].YMax = 0.26;
Field[1].ZMax = 0.4;
Field[1].Thickness = 0.8;
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
