// A plate of length 2 behind a stretch of symmetry, in 2D. The first cells are 4e-6 high.
//   gmsh -2 -bin plate.geo && gzip plate.msh    (-setnumber refine 2 halves the spacing)
DefineConstant[ refine = 1 ];
xs[] = {-1 / 3, 0, 2};
For i In {0:2}
  Point(1 + i) = {xs[i], 0, 0};
  Point(4 + i) = {xs[i], 1, 0};
  Line(1 + i) = {1 + i, 4 + i};
EndFor
Line(4) = {2, 1};
Line(5) = {5, 4};
Line(6) = {2, 3};
Line(7) = {5, 6};
Curve Loop(1) = {-4, 2, 5, -1};
Curve Loop(2) = {6, 3, -7, -2};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Transfinite Curve{1:3} = 48 * refine + 1 Using Progression 1.26^(1 / refine);
Transfinite Curve{4, 5} = 12 * refine + 1 Using Progression 1.22^(1 / refine);
Transfinite Curve{6, 7} = 48 * refine + 1 Using Progression 1.06^(1 / refine);
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Surface("fluid") = {1, 2};
Physical Curve("inlet") = {1};
Physical Curve("outlet") = {3};
Physical Curve("symmetry") = {4};
Physical Curve("wall") = {6};
Physical Curve("farfield") = {5, 7};
