// A duct of 0.2 m that widens into a housing of 0.4 m with a filter panel. Two planes of symmetry leave a quarter.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.03];
e = 1e-4;

// The stations along x, and the half width at each. The panel lies between the fourth and the fifth.
x() = {0, 0.3, 0.6, 0.7, 0.76, 0.85, 1.05, 1.3};
w() = {0.1, 0.1, 0.2, 0.2, 0.2, 0.2, 0.1, 0.1};
For k In {0:7}
  p = 4*k;
  Point(p + 1) = {x(k), 0, 0}; Point(p + 2) = {x(k), w(k), 0}; Point(p + 3) = {x(k), w(k), w(k)}; Point(p + 4) = {x(k), 0, w(k)};
  For j In {1:4}
    Line(p + j) = {p + j, p + j % 4 + 1};
  EndFor
  Curve Loop(k + 1) = {p + 1 : p + 4};
EndFor
For k In {1:7}
  Ruled ThruSections(k) = {k, k + 1};
EndFor
Coherence;
Recursive Delete {Curve{:};}

inlet() = Surface In BoundingBox{-e, -1, -1, e, 1, 1};
outlet() = Surface In BoundingBox{x(7) - e, -1, -1, 2, 1, 1};
planes() = {Surface In BoundingBox{-1, -e, -1, 2, e, 1}, Surface In BoundingBox{-1, -1, -e, 2, 1, e}};
walls() = Abs(CombinedBoundary{Volume{:};});
walls() -= {inlet(), outlet(), planes()};
panel() = Volume In BoundingBox{x(3) - e, -1, -1, x(4) + e, 1, 1};
air() = Volume{:};
air() -= panel();
Physical Surface("inlet") = inlet();
Physical Surface("outlet") = outlet();
Physical Surface("planes") = planes();
Physical Surface("walls") = walls();
Physical Volume("filter") = panel();
Physical Volume("air") = air();
Mesh.MeshSizeMax = h;
