"""A figure's numbers in one line of text, since nbval never compares pixels."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _series(axes: "Axes") -> Iterator[np.ndarray]:
    from matplotlib.collections import PathCollection, QuadMesh

    for line in axes.lines:
        yield np.asarray(line.get_xydata())
    if axes.patches:
        corners = [p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches]
        yield np.concatenate(corners)
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            yield np.asarray(collection.get_offsets())
        elif isinstance(collection, QuadMesh):
            yield np.asarray(collection.get_array()).reshape(-1, 1)
        elif paths := collection.get_paths():
            yield np.concatenate([np.asarray(path.vertices) for path in paths])
    for image in axes.images:
        yield np.asarray(image.get_array()).reshape(-1, 1)


def _size(values: np.ndarray) -> str:
    finite = np.abs(values[np.isfinite(values)])
    size = finite.mean() if finite.size else 0.0
    # The nudge keeps round inputs, such as a mean of exactly 35.25, off a rounding boundary.
    return f"{size * (1 + 1e-7) if size > 1e-12 else 0:.3g}"


def digest(figure: "Figure") -> str:
    """For each panel and series, the mean absolute x and y that were plotted."""
    return " | ".join(
        " ".join("/".join(map(_size, series.astype(float).T)) for series in _series(axes))
        for axes in figure.axes
    )
