// A straight pipe along x, 30 diameters long, in tetrahedra of one size.
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.012 ];
length = 3;
radius = 0.05;

Cylinder(1) = {0, 0, 0, length, 0, 0, radius};
// OpenCASCADE numbers a cylinder's surfaces as mantle, far end, near end.
Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
