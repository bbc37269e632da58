import type { GmshMesh } from '../mesh/formats/gmsh/write.js';
import { type Mesh, outwardCorners } from '../mesh/mesh.js';
import { buildTopology } from '../mesh/topology.js';
import type { LevelMesh } from './level-mesh.js';

/** A Gmsh file cannot say that inner faces are closed, so a baffle is saved as two boundaries. */
function withBafflesCut(mesh: Mesh): Mesh {
  if (!mesh.groups.some(({ closed }) => closed)) return mesh;
  const { points, tetrahedra, patches, volumes } = buildTopology(mesh);
  const groups = patches.map(({ name, number, sides, innerSides }) => ({
    name,
    number,
    triangles: Int32Array.from([...sides, ...innerSides].flatMap((side) => outwardCorners(tetrahedra, side))),
  }));
  return { ...mesh, points, tetrahedra, groups, volumes };
}

/** The mesh of a 2D file is saved as triangles, and any other as its tetrahedra. */
export function meshToSave({ first, simplices, mesh }: LevelMesh): GmshMesh {
  if (mesh.plane) {
    const [faces, cells] = [first.facesOfGroups(simplices), first.elementsOfVolumes(simplices)];
    return {
      points: simplices.points,
      dimension: 2,
      cells: simplices.elements.corners,
      faceGroups: mesh.groups.map((group, n) => ({ ...group, corners: Int32Array.from(faces[n].flat()) })),
      cellGroups: mesh.volumes.map((group, n) => ({ ...group, cells: cells[n] })),
    };
  }
  const { points, tetrahedra, groups, volumes } = withBafflesCut(mesh);
  return {
    points,
    dimension: 3,
    cells: tetrahedra,
    faceGroups: groups.map((group) => ({ ...group, corners: group.triangles })),
    cellGroups: volumes.map((group) => ({ ...group, cells: group.tetrahedra })),
  };
}
