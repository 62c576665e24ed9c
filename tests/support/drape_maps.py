"""Reads a PNG of `drape grid` as a person would: by its frame and its colour bar."""

import numpy as np
from PIL import Image

WHITE = (255, 255, 255)


class Map:
    """Finds a panel's frame and bar by their long, grey outlines."""

    def __init__(self, path, panel=0):
        self.pixels = np.asarray(Image.open(path).convert("RGB")).astype(int)
        outline = (np.abs(self.pixels - (89, 92, 99)) <= 1).all(axis=2)
        counts = outline.sum(axis=0)
        columns = np.flatnonzero(counts > 0.8 * counts.max())
        # Each line is two pixels thick, and centred on the edge.
        panels = columns[1::2].reshape(-1, 4)
        self.panel_count = len(panels)
        self.left, self.right, bar_left, bar_right = panels[panel]
        rows = np.flatnonzero(outline[:, self.left : self.right].mean(axis=1) > 0.8)
        self.top, self.bottom = rows[0] + 1, rows[-1]
        self.bar = self.pixels[self.top : self.bottom, (bar_left + bar_right) // 2][::-1]

    def color(self, across, up):
        """At fractions of the frame's width and height."""
        x = self.left + across * (self.right - self.left)
        y = self.bottom - up * (self.bottom - self.top)
        return tuple(self.pixels[int(y), int(x)])

    def level(self, across, up):
        """How far up the bar that colour is, from 0 to 1."""
        distances = np.abs(self.bar - self.color(across, up)).sum(axis=1)
        assert distances.min() <= 3
        return (distances.argmin() + 0.5) / len(self.bar)
