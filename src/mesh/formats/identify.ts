import path from 'node:path';

const VIA_GMSH = 'open it in Gmsh and save it as .msh';
const GEOMETRY = 'geometry, not a mesh; mesh it with gmsh -3, and use the .msh file that this writes';

/** What people pass for a mesh: how its first bytes or its extension give it away, and what to do with it. */
const STRANGERS: { content?: RegExp; extension?: RegExp; is: string }[] = [
  {
    content: /^\s*\(\d+[\s(]/,
    is: 'an ANSYS Fluent mesh, not a Gmsh one; export it in Gmsh or SU2 format',
  },
  {
    content: /^\s*solid\b/,
    extension: /^\.(stl|obj|ply)$/,
    is: 'an STL or similar surface, with no volume cells; fill it with tetrahedra in Gmsh first',
  },
  {
    content: /^\s*(SetFactory|(Point|Box|Cylinder|Sphere)\s*\(\w+\)\s*=|Merge\s+")/m,
    extension: /^\.geo$/,
    is: `Gmsh .geo ${GEOMETRY}`,
  },
  { content: /^ISO-10303/, extension: /^\.(ste?p|ige?s|brep)$/, is: `CAD ${GEOMETRY}` },
  {
    content: /^version https:\/\/git-lfs/,
    is: 'a Git LFS pointer, not the mesh itself; fetch that with git lfs pull',
  },
  { content: /^\s*\$NOD\s/, is: `Gmsh format 1; ${VIA_GMSH}` },
  { content: /^# vtk DataFile|<VTKFile/, is: `a VTK file; as legacy .vtk, ${VIA_GMSH}` },
  { content: /\bFoamFile\b/, is: 'an OpenFOAM file; use the Gmsh or SU2 mesh that it was made from' },
  { content: /^\x89HDF/, extension: /^\.(cgns|med|unv|bdf|mesh)$/, is: `another mesh format; ${VIA_GMSH}` },
  { content: /^\s*<(!doctype html|html)/i, is: 'a web page, not a mesh; download the raw file' },
  { content: /^(PK.{2}.\0|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd)/s, is: 'an archive; unpack it first (only gzip is read)' },
  { content: /^(\xff\xfe|\xfe\xff|[$N%]\0|\0[$N%])/, is: 'UTF-16 text; save it as UTF-8' },
];

/** A mesh format that is read, or what the file is instead. `head` is its start, a character a byte. */
export function identify(file: string, head: string): { format: 'gmsh' | 'su2' } | { is: string } | undefined {
  const text = head.replace(/^\xef\xbb\xbf/, '');
  if (/^[ \t]*\$MeshFormat/m.test(text)) return { format: 'gmsh' };
  if (/^[ \t]*(NDIME|NZONE)[ \t]*=/m.test(text)) return { format: 'su2' };
  const extension = path.extname(file.toLowerCase().replace(/\.gz$/, ''));
  const stranger =
    STRANGERS.find(({ content }) => content?.test(text)) ?? STRANGERS.find((kind) => kind.extension?.test(extension));
  if (stranger) return stranger;
  // Comments may be longer than the head.
  if (/^\s*\$\w+\s/.test(text)) return { format: 'gmsh' };
  return extension === '.su2' ? { format: 'su2' } : undefined;
}
