"""Reads back what gnuplot put in an SVG file."""

import re
from xml.etree import ElementTree

import numpy as np

SVG = "{http://www.w3.org/2000/svg}"


def numbers_in(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def colour_of(text):
    return tuple(int(number) for number in numbers_in(text)) if "rgb" in text else text


class Drawing:
    def __init__(self, path):
        root = ElementTree.parse(path).getroot()
        self.tags = {node.tag.removeprefix(SVG) for node in root.iter()}
        self.labels = []  # text, x, y, anchor
        self.boxes = []  # colour, corners
        self.lines = []  # colour, points
        for node in root.iter():
            if (text := node.find(f"{SVG}text")) is not None:
                x, y = numbers_in(node.get("transform"))[:2]
                self.labels.append(("".join(text.itertext()), x, y, node.get("text-anchor")))
            elif node.tag == f"{SVG}polygon":
                corners = np.reshape(numbers_in(node.get("points")), (-1, 2))
                self.boxes.append((colour_of(node.get("fill", "")), corners))
            elif node.tag == f"{SVG}path" and not node.get("id"):
                for piece in node.get("d").split("M")[1:]:
                    points = np.reshape(numbers_in(piece), (-1, 2))
                    self.lines.append((colour_of(node.get("stroke", "")), points))
        self.texts = [label[0] for label in self.labels]

    def x_of(self, tic):
        return next(x for text, x, _, anchor in self.labels if (text, anchor) == (tic, "middle"))

    def y_of(self, tic):
        """A label's baseline lies 3.25 under its tic."""
        return next(y - 3.25 for text, _, y, side in self.labels if (text, side) == (tic, "end"))

    def colour_at(self, x_tic, y_tic):
        point = [self.x_of(x_tic), self.y_of(y_tic)]
        inside = [c for c, box in self.boxes if all(box.min(0) < point) and all(point < box.max(0))]
        return inside[-1]

    def lines_of(self, colour):
        return [points for stroke, points in self.lines if stroke == colour]
