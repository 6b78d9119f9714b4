"""A road network, drawn with its flows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vibench.report.figures.drawing import house_style, literal

_LABELLED_NODES = 60


def draw(
    solution: Mapping[str, Any],
    positions: Mapping[int, tuple[float, float]],
    title: str,
    path: Path,
) -> None:
    """Width and shade show the flow. Each direction is drawn on its right-hand side."""
    segments = np.array([[positions[tail], positions[head]] for tail, head in solution["links"]])
    flows = np.nan_to_num(np.array(solution["link_flows"], dtype=float)).clip(0)
    nodes = sorted({node for link in solution["links"] for node in link})
    detail = min(1.0, (80 / len(flows)) ** 0.4)  # large networks get finer lines
    along = segments[:, 1] - segments[:, 0]
    right = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), 1e-300)[:, None]
    extent = np.ptp(segments.reshape(-1, 2), axis=0)
    segments = segments + 0.008 * detail * extent.max() * right[:, None]
    widths = detail * (0.5 + 4 * flows / (flows.max() or 1.0))
    order = np.argsort(flows)
    with house_style():
        shape = float(np.clip(extent[0] / (extent[1] or 1.0), 0.6, 1.6))
        figure = Figure((5 * shape + 1.2, 5.5), layout="constrained")
        axes = figure.add_subplot(aspect="equal", title=literal(title, 70))
        shades = ListedColormap(colormaps["viridis_r"](np.linspace(0.08, 1, 256)))
        links = LineCollection(list(segments[order]), linewidths=widths[order], cmap=shades)
        links.set_array(flows[order])
        axes.add_collection(links)
        tolls = np.nan_to_num(np.array(solution.get("tolls", [0.0]), dtype=float))
        if (tolled := np.flatnonzero(tolls > max(1e-4 * tolls.max(), 1e-5))).size:
            mark: dict[str, Any] = {
                "marker": "D",
                "ls": "",
                "mfc": "#D55E00",
                "mec": "white",
                "ms": 6,
            }
            axes.plot(*segments[tolled].mean(axis=1).T, **mark)
            figure.legend(
                [Line2D([], [], **mark)], ["Toll"], loc="outside lower left", frameon=False
            )
        if len(nodes) <= _LABELLED_NODES:
            circle = {"boxstyle": "circle,pad=0.25", "fc": "white", "ec": "0.3", "lw": 0.6}
            for node in nodes:
                axes.text(
                    *positions[node], str(node), ha="center", va="center", size=7, bbox=circle
                )
        axes.autoscale()
        axes.set_axis_off()
        figure.colorbar(links, label="Flow", shrink=0.6)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path)
