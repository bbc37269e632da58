// The backward-facing step of Driver and Seegmiller, in step heights: a slab one cell thick.
//   gmsh -3 -bin step.geo && gzip step.msh    (-setnumber refine 2 halves the spacing)
DefineConstant[ refine = 1 ];
inlet = -110;
outlet = 50;
top = 9;

Point(1) = {inlet, 1, 0};
Point(2) = {0, 1, 0};
Point(3) = {0, 0, 0};
Point(4) = {outlet, 0, 0};
Point(5) = {outlet, 1, 0};
Point(6) = {outlet, top, 0};
Point(7) = {0, top, 0};
Point(8) = {inlet, top, 0};
Line(1) = {2, 1};
Line(2) = {7, 8};
Line(3) = {3, 4};
Line(4) = {2, 5};
Line(5) = {7, 6};
Line(6) = {1, 8};
Line(7) = {2, 7};
Line(8) = {5, 6};
Line(9) = {3, 2};
Line(10) = {4, 5};
Curve Loop(1) = {-1, 7, 2, -6};
Curve Loop(2) = {4, 8, -5, -7};
Curve Loop(3) = {3, 10, -4, -9};
For block In {1:3}
  Plane Surface(block) = {block};
EndFor

Transfinite Curve{1, 2} = 28 * refine + 1 Using Progression 1.2^(1 / refine);
Transfinite Curve{3, 4, 5} = 56 * refine + 1 Using Progression 1.06^(1 / refine);
Transfinite Curve{6, 7, 8} = 28 * refine + 1 Using Bump 0.12;
Transfinite Curve{9, 10} = 10 * refine + 1;
Transfinite Surface{1:3};
Extrude {0, 0, 0.5} { Surface{1:3}; Layers{1}; }

gap = 1e-3;
Physical Volume("fluid") = Volume{:};
Physical Surface("inlet") = Surface In BoundingBox{inlet - gap, -gap, -gap, inlet + gap, top + gap, 1};
Physical Surface("outlet") = Surface In BoundingBox{outlet - gap, -gap, -gap, outlet + gap, top + gap, 1};
Physical Surface("floor") = Surface In BoundingBox{-gap, -gap, -gap, outlet + gap, gap, 1};
Physical Surface("step") = Surface In BoundingBox{inlet - gap, -gap, -gap, gap, 1 + gap, 1};
Physical Surface("roof") = Surface In BoundingBox{inlet - gap, top - gap, -gap, outlet + gap, top + gap, 1};
front() = Surface In BoundingBox{inlet - gap, -gap, -gap, outlet + gap, top + gap, gap};
back() = Surface In BoundingBox{inlet - gap, -gap, 0.5 - gap, outlet + gap, top + gap, 1};
Physical Surface("sides") = {front(), back()};
