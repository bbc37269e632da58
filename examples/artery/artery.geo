// In millimetres: a vessel of 6 mm that forks into branches of 4.8 and 3.8 mm.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.85];

Cylinder(1) = {-16, 0, 0, 16, 0, 0, 3};
Sphere(2) = {0, 0, 0, 3.15};
Cylinder(3) = {0, 0, 0, 22*Cos(0.45), 22*Sin(0.45), 0, 2.4};
Cylinder(4) = {0, 0, 0, 20*Cos(0.7), -20*Sin(0.7), 0, 1.9};
BooleanUnion(5) = {Volume{1}; Delete;}{Volume{2, 3, 4}; Delete;};

inlet() = Surface In BoundingBox{-17, -4, -4, -15, 4, 4};
large() = Surface In BoundingBox{17, 5, -4, 23, 14, 4};
small() = Surface In BoundingBox{12, -17, -4, 19, -9, 4};
wall() = Surface{:};
wall() -= {inlet(), large(), small()};
Physical Surface("inlet") = inlet();
Physical Surface("large") = large();
Physical Surface("small") = small();
Physical Surface("wall") = wall();
Physical Volume("blood") = {5};
Mesh.MeshSizeMax = h;
Mesh.MeshSizeFromCurvature = 18;
