// The pipe of pipe.geo, with layers of hexahedra at the wall around a core of prisms.
DefineConstant[ layers = 6, growth = 1.25, along = 120, perQuarter = 10 ];
length = 3;
radius = 0.05;
core = 0.035;

// The inlet: points 2 to 5 lie around the core, and 6 to 9 on the wall.
Point(1) = {0, 0, 0};
For q In {0:3}
  angle = q * Pi / 2;
  Point(2 + q) = {0, core * Cos(angle), core * Sin(angle), 2 * Pi * core / 4 / perQuarter};
  Point(6 + q) = {0, radius * Cos(angle), radius * Sin(angle)};
EndFor
For q In {0:3}
  next = (q + 1) % 4;
  Circle(1 + q) = {2 + q, 1, 2 + next};
  Circle(5 + q) = {6 + q, 1, 6 + next};
  Line(9 + q) = {6 + q, 2 + q};
EndFor
Transfinite Curve{1:8} = perQuarter + 1;
Transfinite Curve{9:12} = layers + 1 Using Progression growth;
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
For q In {0:3}
  Curve Loop(2 + q) = {5 + q, 9 + (q + 1) % 4, -(1 + q), -(9 + q)};
  Plane Surface(2 + q) = {2 + q};
EndFor
Transfinite Surface{2:5};
Recombine Surface{2:5};

Extrude {length, 0, 0} { Surface{1:5}; Layers{along}; Recombine; }
gap = 1e-4;
outlet() = Surface In BoundingBox{length - gap, -1, -1, length + gap, 1, 1};
wall() = Abs(CombinedBoundary{ Volume{:}; });
wall() -= {1:5, outlet()};
Physical Surface("inlet") = {1:5};
Physical Surface("outlet") = {outlet()};
Physical Surface("wall") = {wall()};
Physical Volume("fluid") = Volume{:};
