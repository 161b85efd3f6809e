"""Draws gallery.png, beside this file."""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import amoeboid as am

figure, axes = plt.subplots(2, 2, figsize=(10, 6), layout="constrained")
strokes = [am.strokes.squirmer(b2=-2), am.strokes.worm(), am.strokes.purcell()]
for ax, stroke in zip(axes.flat, [*strokes, am.strokes.pushmepullyou()], strict=True):
    flow = am.swim(stroke, tol=1e-3).flow_at(0.15)
    center, reach = flow.shape.centroid, abs(flow.shape.outline - flow.shape.centroid).max()
    x, y = 1.9 * reach, 1.2 * reach
    flow.plot(ax, extent=(center.real - x, center.real + x, center.imag - y, center.imag + y))
    ax.set_title(stroke.name)
path = Path(__file__).with_suffix(".png")
figure.savefig(path, dpi=100)
Image.open(path).convert("RGB").quantize(kmeans=2).save(path)
