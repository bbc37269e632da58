// NACA 0012 of chord 1 with a sharp trailing edge, in 2D: a C-shaped block of wall layers and wake, inside triangles.
//   gmsh -2 -bin naca0012.geo && gzip naca0012.msh    (-setnumber refine 2 halves the spacing)
DefineConstant[ refine = 1 ];
samples = 100;
thickness = 0.04; // of the block
wake = 1;
radius = 200;

// From the trailing edge along the upper side, and back along the lower. The block's rim has the numbers from 1000 on.
For i In {0:2 * samples}
  x = (1 + Cos(Pi * i / samples)) / 2;
  side = i > samples ? -1 : 1;
  y = 0.594689181 * (0.298222773 * Sqrt(x) - 0.127125232 * x - 0.357907906 * x^2 + 0.291984971 * x^3 - 0.105174606 * x^4);
  slope = 0.594689181 * (0.149111387 / Sqrt(x + 1e-20) - 0.127125232 - 0.715815812 * x + 0.875954913 * x^2 - 0.420698424 * x^3);
  angle = Atan(slope) * (1 - x^4);
  If (i < 2 * samples)
    Point(1 + i) = {x, i > 0 ? side * y : 0, 0};
  EndIf
  Point(1000 + i) = {x - thickness * Sin(angle), side * (y + thickness * Cos(angle)), 0};
EndFor
nose = 1 + samples;
Point(500) = {1 + wake, 0, 0};
Point(501) = {1 + wake, 2 * thickness, 0};
Point(502) = {1 + wake, -2 * thickness, 0};
Spline(1) = {1:nose};
Spline(2) = {nose:2 * samples, 1};
Spline(3) = {1000:1000 + samples};
Spline(4) = {1000 + samples:1000 + 2 * samples};
Line(5) = {1, 1000};
Line(6) = {nose, 1000 + samples};
Line(7) = {1, 1000 + 2 * samples};
Line(8) = {1, 500};
Line(9) = {1000, 501};
Line(10) = {1000 + 2 * samples, 502};
Line(11) = {500, 501};
Line(12) = {500, 502};
Curve Loop(1) = {5, 3, -6, -1};
Curve Loop(2) = {6, 4, -7, -2};
Curve Loop(3) = {8, 11, -9, -5};
Curve Loop(4) = {7, 10, -12, -8};
For block In {1:4}
  Plane Surface(block) = {block};
EndFor
Transfinite Curve{1, 2} = 48 * refine + 1 Using Bump 0.08;
Transfinite Curve{3, 4} = 48 * refine + 1 Using Bump 0.2;
Transfinite Curve{5:7} = 16 * refine + 1 Using Progression 1.22^(1 / refine);
Transfinite Curve{11, 12} = 16 * refine + 1;
Transfinite Curve{8:10} = 24 * refine + 1 Using Progression 1.16^(1 / refine);
Transfinite Surface{1:4};
Recombine Surface{1:4};

Point(600) = {0.5, 0, 0};
For i In {0:3}
  Point(601 + i) = {0.5 + radius * Cos(i * Pi / 2), radius * Sin(i * Pi / 2), 0};
EndFor
For i In {0:3}
  Circle(13 + i) = {601 + i, 600, 601 + (i + 1) % 4};
EndFor
Curve Loop(5) = {13:16};
Curve Loop(6) = {3, 4, 10, -12, 11, -9};
Plane Surface(5) = {5, 6};
Field[1] = MathEval;
Field[1].F = Sprintf("(0.03 + 0.25*Sqrt((x - Min(Max(x, 0), 2))^2 + y^2))/%g", refine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.Algorithm = 1; // the others leave flat triangles on the block's straight rim

Physical Surface("fluid") = {1:5};
Physical Curve("airfoil") = {1, 2};
Physical Curve("farfield") = {13:16};
