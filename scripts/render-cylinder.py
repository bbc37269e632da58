"""Draws the README's picture from a result of examples/cylinder. Needs VTK 9 and matplotlib.

    gmsh -3 -setnumber h 0.035 examples/cylinder/cylinder.geo -o examples/cylinder/fine.msh
    tetraflow run examples/cylinder/case.yaml --set mesh=fine.msh --out results/fine
    python3 scripts/render-cylinder.py results/fine docs/images/cylinder.png
"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPlane, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkCutter
from vtkmodules.vtkFiltersFlowPaths import vtkStreamTracer
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

SIDE, SHOWN_LENGTH = 0.41, 1.45
MIDDLE = SIDE / 2
AXIS, RADIUS = np.array([0.5, 0.2]), 0.05
# An oblique view from upstream, in which the cylinder stands on the mid-plane.
PROJECTION = np.array([[1, 0], [-0.4, 0.75], [0, 0.72]])
TOWARDS_VIEWER = np.cross(*PROJECTION.T)


def read_final_state(folder: Path) -> vtkUnstructuredGrid:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / ElementTree.parse(folder / "solution.pvd").findall(".//DataSet")[-1].get("file")))
    reader.Update()
    reader.GetOutput().GetPointData().SetActiveVectors("velocity")
    return reader.GetOutput()


def apply(algorithm, grid: vtkUnstructuredGrid) -> vtkPolyData:
    algorithm.SetInputData(grid)
    algorithm.Update()
    return algorithm.GetOutput()


def points_of(surface: vtkPolyData) -> np.ndarray:
    return vtk_to_numpy(surface.GetPoints().GetData())


def triangles_of(surface: vtkPolyData) -> np.ndarray:
    return vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)


def field_of(surface: vtkPolyData, name: str) -> np.ndarray:
    return vtk_to_numpy(surface.GetPointData().GetArray(name))


def draw_mid_plane(axes: plt.Axes, grid: vtkUnstructuredGrid):
    plane, cutter = vtkPlane(), vtkCutter()
    plane.SetOrigin(0, 0, MIDDLE)
    cutter.SetCutFunction(plane)
    cut = apply(cutter, grid)
    speed = np.linalg.norm(field_of(cut, "velocity"), axis=1)
    return axes.tricontourf(*(points_of(cut) @ PROJECTION).T, triangles_of(cut), speed, levels=np.linspace(0, 0.52, 53))


def draw_streamlines(axes: plt.Axes, grid: vtkUnstructuredGrid) -> None:
    upstream = [(0.001, y, MIDDLE) for y in AXIS[1] + 0.02 * np.arange(-7.5, 8)]
    points, seeds, tracer = vtkPoints(), vtkPolyData(), vtkStreamTracer()
    points.SetData(numpy_to_vtk(np.array(upstream), deep=True))
    seeds.SetPoints(points)
    tracer.SetSourceData(seeds)
    tracer.SetIntegratorTypeToRungeKutta4()
    tracer.SetInitialIntegrationStep(0.2)
    tracer.SetMaximumPropagation(3)
    lines = apply(tracer, grid)
    starts = vtk_to_numpy(lines.GetLines().GetOffsetsArray())[1:-1]
    paths = np.split(points_of(lines) @ PROJECTION, starts)
    axes.add_collection(LineCollection(paths, colors="white", linewidths=0.6, alpha=0.75))


def draw_cylinder(axes: plt.Axes, grid: vtkUnstructuredGrid) -> PolyCollection:
    """The half that stands above the plane, with its mesh."""
    boundary = apply(vtkDataSetSurfaceFilter(), grid)
    triangles = triangles_of(boundary)
    corners = points_of(boundary)[triangles]
    on_cylinder = (np.linalg.norm(corners[..., :2] - AXIS, axis=2) < 1.001 * RADIUS).all(axis=1)
    chosen = np.flatnonzero(on_cylinder & (corners[..., 2].max(axis=1) > MIDDLE))
    chosen = chosen[np.argsort(corners[chosen].mean(axis=1) @ TOWARDS_VIEWER)]
    turn = np.linspace(0, 2 * np.pi, 90)
    rim = np.column_stack([AXIS[0] + RADIUS * np.cos(turn), AXIS[1] + RADIUS * np.sin(turn), np.full_like(turn, SIDE)])
    corners[..., 2] = corners[..., 2].clip(MIDDLE)
    pressure = field_of(boundary, "pressure")[triangles[chosen]].mean(axis=1)
    axes.fill(*(rim @ PROJECTION).T, facecolor="#d9dde2", edgecolor="#555555", linewidth=0.5, zorder=4)
    style = {"cmap": "YlOrRd", "edgecolors": "#00000040", "linewidths": 0.2, "zorder": 3}
    return axes.add_collection(PolyCollection(corners[chosen] @ PROJECTION, array=pressure, norm=Normalize(), **style))


def main(folder: Path, picture: Path) -> None:
    grid = read_final_state(folder)
    summary = json.loads((folder / "summary.json").read_text())
    figure = plt.figure(figsize=(11, 3.25), dpi=112)
    axes = figure.add_axes((0, 0.17, 1, 0.82), aspect="equal")
    speed = draw_mid_plane(axes, grid)
    draw_streamlines(axes, grid)
    pressure = draw_cylinder(axes, grid)
    left, bottom = np.array([0, 0, MIDDLE]) @ PROJECTION
    axes.set(xlim=(left, left + SHOWN_LENGTH), ylim=(bottom, bottom + 0.35))
    axes.axis("off")
    for colours, start, label in (speed, 0.55, "speed (m/s)"), (pressure, 0.84, "pressure (Pa)"):
        bar = figure.add_axes((start, 0.09, 0.14, 0.04))
        figure.colorbar(colours, bar, orientation="horizontal", ticks=plt.MaxNLocator(3, steps=[1, 2, 5]))
        bar.text(-0.06, 0.5, label, transform=bar.transAxes, ha="right", va="center")
    figure.text(0.01, 0.11, f"Cylinder at Re 20, {summary['mesh']['tetrahedra']:,} tetrahedra", size=11, va="center")
    figure.savefig(picture, pil_kwargs={"optimize": True})


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
