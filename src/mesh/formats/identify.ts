import path from 'node:path';

const VIA_GMSH = 'open it in Gmsh and save it as .msh';
const ARCHIVE = 'an archive; unpack it first (only a single gzipped file is read)';
const TAR = /^.{257}ustar/s;
const GEOMETRY = 'geometry, not a mesh; mesh it with gmsh -3, and use the .msh file that this writes';

/** What people pass for a mesh: how its first bytes or its extension give it away, and what to do with it. */
const STRANGERS: { content?: RegExp; extension?: RegExp; is: string }[] = [
  { content: TAR, is: ARCHIVE },
  {
    content: /^.{4}ADF Database/s,
    is: 'CGNS in the ADF format, and only HDF5 is read; convert it with `cgnsconvert -h old.cgns new.cgns`, or export it as HDF5',
  },
  { content: /^[ \t]*MeshVersionFormatted/m, extension: /^\.meshb?$/, is: `a Medit mesh; ${VIA_GMSH}` },
  { content: /\bCONTROL INFO\b/, is: 'a Gambit neutral file; export the mesh for Fluent, as .msh' },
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
  { content: /^ISO-10303/, extension: /^\.(ste?p|ige?s|brep)$/, is: `STEP or other CAD ${GEOMETRY}` },
  {
    content: /^version https:\/\/git-lfs/,
    is: 'a Git LFS pointer, not the mesh itself; fetch that with git lfs pull',
  },
  { content: /^\s*\$NOD\s/, is: `Gmsh format 1; ${VIA_GMSH}` },
  {
    content: /<VTKFile[^>]*"PolyData"/,
    is: 'a VTK surface, with no volume cells; fill it first, as vmtkmeshgenerator does',
  },
  {
    content: /^# vtk DataFile|<VTKFile/,
    is: 'a VTK file other than .vtu; open it in ParaView and save it as one .vtu',
  },
  { content: /\bFoamFile\b/, is: 'one file of an OpenFOAM case; give the folder of the case, or its polyMesh folder' },
  { extension: /^\.(bdf|nas)$/, is: `a Nastran mesh; ${VIA_GMSH}` },
  { extension: /^\.(ccm|sim)$/, is: 'a STAR-CCM+ file; export the mesh as CGNS' },
  { content: /^CDF\p{Cc}/u, is: 'an Exodus mesh; export it from Cubit for Fluent, or as UNV or CGNS' },
  { content: /^\s*<(!doctype html|html)/i, is: 'a web page, not a mesh; download the raw file' },
  { content: /^(PK.{2}.\0|BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd)/s, is: ARCHIVE },
  { content: /^(\xff\xfe|\xfe\xff|[$N%]\0|\0[$N%])/, is: 'UTF-16 text; save it as UTF-8' },
];

/** How the formats that are read begin. */
const FORMATS = Object.entries({
  hdf5: /^(.{512}|.{1024}|.{2048})?\x89HDF\r\n/s,
  fluent: /^\s*\(\s*\d+[\s("]/,
  unv: /^\s*-1[ \t]*[\r\n]\s*\d+\s/,
  vtu: /<VTKFile[^>]*["']UnstructuredGrid["']/,
  gmsh: /^[ \t]*\$MeshFormat/m,
  su2: /^[ \t]*(NDIME|NZONE)[ \t]*=/m,
}) as [Format, RegExp][];

export type Format = 'hdf5' | 'fluent' | 'unv' | 'vtu' | 'gmsh' | 'su2';

/** A mesh format that is read, or what the file is instead. `head` is its start, a character a byte. */
export function identify(file: string, head: string): { format: Format } | { is: string } | undefined {
  const text = head.replace(/^\xef\xbb\xbf/, '');
  const known = FORMATS.find(([, pattern]) => pattern.test(text));
  if (known && !TAR.test(text)) return { format: known[0] };
  const extension = path.extname(file.toLowerCase().replace(/\.gz$/, ''));
  const stranger =
    STRANGERS.find(({ content }) => content?.test(text)) ?? STRANGERS.find((kind) => kind.extension?.test(extension));
  if (stranger) return stranger;
  // Comments may be longer than the head.
  if (/^\s*\$\w+\s/.test(text)) return { format: 'gmsh' };
  return extension === '.su2' ? { format: 'su2' } : undefined;
}
