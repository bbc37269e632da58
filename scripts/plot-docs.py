"""Draws the plots in docs/images from what verify:paper and validate left in .cache. Needs matplotlib."""

import json
from pathlib import Path

import matplotlib

matplotlib.use("Agg")
import matplotlib.pyplot as plt

plt.rcParams.update({"font.size": 9, "axes.grid": True, "grid.alpha": 0.25, "legend.frameon": False})
PUBLISHED = {"color": "black", "marker": "o", "markersize": 4, "markerfacecolor": "none", "linestyle": "none"}


def load(name: str) -> dict:
    return json.loads(Path(f".cache/{name}.json").read_text())


def figure(columns: int = 1, **options) -> tuple:
    return plt.subplots(1, columns, figsize=(min(10, 3.2 * columns + 2.4), 3.2), layout="constrained", **options)


def save(drawing: plt.Figure, name: str) -> None:
    drawing.savefig(f"docs/images/{name}.png", dpi=100)


def convergence() -> None:
    drawing, panels = figure(4)
    for axes, key in zip(panels, ["laminar", "turbulent", "sphereThin", "sphereThick"]):
        study = load(f"paper-{key}")
        sizes = study["sizes"]
        for row in (row for row in study["rows"] if row["scheme"] == "lader"):
            (line,) = axes.loglog(sizes, row["ours"], "o-", markersize=3, label=row["field"])
            axes.loglog(sizes, row["paper"][: len(sizes)], ":", color=line.get_color())
        axes.set(title=study["title"], xlabel="cells along z")
        axes.set_xticks(sizes, labels=sizes)
        axes.set_xticks([], minor=True)
        axes.legend(fontsize=7)
    panels[0].set_ylabel("error (dotted: the paper's LADER)")
    save(drawing, "convergence")


def compare(axes: plt.Axes, ours: list, published: list, source: str) -> None:
    axes.plot(*zip(*ours), label="tetraflow")
    axes.plot(*zip(*published), label=source, **PUBLISHED)


def cavity() -> None:
    data = load("validation-cavity")
    drawing, panels = figure(2)
    for axes, name, along in zip(panels, "uw", "zx"):
        compare(axes, data["ours"][name], data["published"][name], "Albensoeder and Kuhlmann")
        axes.set(xlabel=along, ylabel=name)
    panels[0].legend()
    save(drawing, "cavity")


def channel() -> None:
    data = load("validation-channel")
    drawing, axes = figure()
    for cells, profile in data["ours"].items():
        axes.semilogx(*zip(*profile), label=f"{cells} cells across")
    axes.plot(*zip(*data["published"]), label="Hoyas and Jiménez", **PUBLISHED)
    axes.set(xlabel="y⁺", ylabel="U⁺")
    axes.legend()
    save(drawing, "channel")


def backward_step() -> None:
    data = load("validation-backward-step")
    drawing, panels = figure(5, sharey=True, sharex=True)
    for axes, station in zip(panels, sorted(data["published"], key=float)):
        for model, profiles in data["ours"].items():
            axes.plot(*zip(*(point[::-1] for point in profiles[station])), label=model)
        axes.plot(*zip(*(point[::-1] for point in data["published"][station])), label="Driver and\nSeegmiller", **PUBLISHED)
        axes.set(title=f"x = {station} H", xlabel="U / 44.2 m/s", ylim=(0, 3))
    panels[0].set_ylabel("y / H")
    panels[0].legend(loc="upper left", fontsize=7)
    save(drawing, "backward-step")


def bend() -> None:
    data = load("validation-bend")
    drawing, axes = figure()
    for model, profile in data["ours"].items():
        axes.plot(*zip(*profile), label=model)
    axes.plot(*zip(*data["published"]), label="Sudo, Sumida and Hibara", **PUBLISHED)
    axes.set(xlabel="r / D, from the inner wall to the outer", ylabel="axial velocity / bulk velocity")
    axes.legend()
    save(drawing, "bend")


def heated_cube() -> None:
    data = load("validation-heated-cube")
    drawing, axes = figure()
    axes.plot(*zip(*data["ours"]), "o-", label="tetraflow")
    axes.axhline(data["published"], color="black", linestyle=":", label="Tric, Labrosse and Betrouni")
    axes.set(xlabel="cells along an edge", ylabel="Nusselt number")
    axes.legend()
    save(drawing, "heated-cube")


def cylinders() -> None:
    data = load("validation-unsteady-cylinder")
    drawing, axes = figure()
    compare(axes, data["ours"], data["published"], "FeatFlow")
    axes.set(xlabel="time (s)", ylabel="drag coefficient")
    axes.legend()
    save(drawing, "unsteady-cylinder")


def taylor_green() -> None:
    data = load("validation-taylor-green")
    drawing, axes = figure()
    for cells, history in data["ours"].items():
        axes.plot(*zip(*history), label=f"{cells}³")
    axes.plot(*zip(*data["published"]), label="Dairay et al.", **PUBLISHED)
    axes.set(xlabel="time", ylabel="mean kinetic energy")
    axes.legend()
    save(drawing, "taylor-green")


for draw in (convergence, cavity, channel, backward_step, bend, heated_cube, cylinders, taylor_green):
    try:
        draw()
    except FileNotFoundError as missing:
        print(f"Left {draw.__name__} as it is: there is no {missing.filename}.")
