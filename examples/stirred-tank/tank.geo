// A closed tank of 0.3 m with four baffles, and a paddle of four flat blades. Blades and baffles are thin walls.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.026];
R = 0.15; H = 0.3; shaft = 0.012; tip = 0.06; low = 0.1; high = 0.15; baffle = 0.03; e = 1e-4;

Cylinder(1) = {0, 0, 0, 0, 0, H, R};
// The rotating zone surrounds the blades, and keeps clear of the baffles.
Cylinder(2) = {0, 0, low - 0.03, 0, 0, high - low + 0.06, 0.088};
Cylinder(3) = {0, 0, low, 0, 0, H - low, shaft};
BooleanDifference{Volume{1, 2}; Delete;}{Volume{3}; Delete;}
plates() = {};
For k In {0:7}
  s = news + 100;
  If (k < 4)
    Rectangle(s) = {shaft, low, 0, tip - shaft, high - low};
  Else
    Rectangle(s) = {R - baffle, 0, 0, baffle, H};
  EndIf
  Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} {Surface{s};}
  Rotate {{0, 0, 1}, {0, 0, 0}, k*Pi/2} {Surface{s};}
  plates() += s;
EndFor
BooleanFragments{Volume{:}; Surface{plates()}; Delete;}{}

rotor() = Volume In BoundingBox{-0.09, -0.09, 0, 0.09, 0.09, H/1.5};
rest() = Volume{:};
rest() -= rotor();
paddle() = Surface In BoundingBox{-tip - e, -tip - e, low - e, tip + e, tip + e, H + e};
vessel() = Abs(CombinedBoundary{Volume{:};});
vessel() += plates({4:7});
vessel() -= paddle();
Physical Volume("rotor") = rotor();
Physical Volume("rest") = rest();
Physical Surface("paddle") = paddle();
Physical Surface("vessel") = vessel();

Field[1] = Distance; Field[1].SurfacesList = {plates({0:3})};
Field[2] = Threshold; Field[2].InField = 1;
Field[2].SizeMin = 0.4*h; Field[2].SizeMax = h; Field[2].DistMin = 0.01; Field[2].DistMax = 0.08;
Background Field = 2;
Mesh.MeshSizeFromCurvature = 10;
Mesh.MeshSizeExtendFromBoundary = 0;
