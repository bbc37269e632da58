// Half of Sudo's bend: a pipe of diameter 0.104 m that turns from +z to +x on a radius of two diameters.
DefineConstant[ refine = 1 ];
R = 0.052; core = 0.7*R; start = -10*R;
Point(1) = {0, 0, start};
For i In {0:2}
  Point(2 + i) = {core*Cos(i*Pi/2), core*Sin(i*Pi/2), start, core*Pi/(16*refine)};
  Point(5 + i) = {R*Cos(i*Pi/2), R*Sin(i*Pi/2), start};
  Line(1 + i) = {5 + i, 2 + i};
EndFor
For i In {0:1}
  Circle(4 + i) = {2 + i, 1, 3 + i};
  Circle(6 + i) = {5 + i, 1, 6 + i};
  Curve Loop(1 + i) = {6 + i, 2 + i, -(4 + i), -(1 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Line(8) = {4, 2};
Curve Loop(3) = {4, 5, 8};
Plane Surface(3) = {3};
Transfinite Curve{1:3} = 4*refine + 1 Using Progression 1.15^(1/refine);
Transfinite Curve{4:7} = 8*refine + 1;
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

e = 1e-4;
Extrude {0, 0, -start} { Surface{1:3}; Layers{20*refine}; Recombine; }
Extrude {{0, 1, 0}, {4*R, 0, 0}, Pi/2} { Surface{Surface In BoundingBox{-1, -1, -e, 1, 1, e}}; Layers{24*refine}; Recombine; }
Extrude {10*R, 0, 0} { Surface{Surface In BoundingBox{4*R - e, -1, -1, 4*R + e, 1, 1}}; Layers{24*refine}; Recombine; }

Physical Volume("fluid") = Volume{:};
outlet() = Surface In BoundingBox{14*R - e, -1, -1, 14*R + e, 1, 1};
symmetry() = Surface In BoundingBox{-1, -e, -1, 1, e, 1};
wall() = Abs(CombinedBoundary{ Volume{:}; });
wall() -= {1:3, outlet(), symmetry()};
Physical Surface("inlet") = {1:3};
Physical Surface("outlet") = outlet();
Physical Surface("symmetry") = symmetry();
Physical Surface("wall") = wall();
