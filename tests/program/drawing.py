"""Reads back what gnuplot put in an SVG file."""

import base64
import re
import struct
import zlib
from pathlib import Path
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
        self.slanted = set()  # the indices of labels that are turned by less than 90°
        self.boxes = []  # colour, corners
        self.lines = []  # colour, points
        for node in root.iter():
            if (text := node.find(f"{SVG}text")) is not None:
                x, y = numbers_in(node.get("transform"))[:2]
                if re.search(r"rotate\(-[1-8]\d\b", node.get("transform")):
                    self.slanted.add(len(self.labels))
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

    def axes(self):
        """The numeric tics of each axis and colour bar, as (anchor, [(number, place), ...]).

        gnuplot writes the labels of one axis in a run, with one anchor, rightward or upward."""
        runs = []
        for k, (text, x, y, side) in enumerate(self.labels):
            anchor = "middle" if k in self.slanted else side
            if not re.fullmatch(r"-?[\d.]+(e[-+]\d+)?|inf", text.strip()):
                continue
            line, place = (y, x) if anchor == "middle" else (x, y - 3.25)
            same = runs and runs[-1][:2] == (anchor, line)
            if not same or (place > runs[-1][2][-1][1]) != (anchor == "middle"):
                runs.append((anchor, line, []))
            runs[-1][2].append((float(text), place))
        return [(anchor, tics) for anchor, _, tics in runs]

    def values_of(self, points, row=0):
        """Points of the picture in the numbers of its linear axes, with the y axis of this row."""
        across = next(tics for anchor, tics in self.axes() if anchor == "middle")
        up = [tics for anchor, tics in self.axes() if anchor == "end"][row]
        fits = [np.polyfit(*np.transpose(tics)[::-1], 1) for tics in (across, up)]
        return [np.polyval(fit, places) for fit, places in zip(fits, points.T, strict=True)]


def pixels_of(path):
    """The one image in an SVG file, as rows from the top, of red, green, blue and any opacity."""
    (encoded,) = re.findall(r"base64,([^'\"]+)", Path(path).read_text())
    png = base64.b64decode(encoded)
    width, height = struct.unpack(">II", png[16:24])
    data, start = b"", 8
    while start < len(png):
        size, kind = struct.unpack(">I4s", png[start : start + 8])
        data += png[start + 8 : start + 8 + size] if kind == b"IDAT" else b""
        start += size + 12
    lines = np.frombuffer(zlib.decompress(data), np.uint8).reshape(height, -1)
    changes = lines[:, 1:].reshape(height, width, -1)
    image = np.zeros((height + 1, width + 1, changes.shape[2]), int)
    # Each line names one of PNG's five ways to predict a pixel from its neighbours.
    for j, i in np.ndindex(height, width):
        near = left, above, corner = image[[j + 1, j, j], [i, i + 1, i]]
        paeth = np.choose(abs(near - (left + above - corner)).argmin(0), near)
        guess = [0, left, above, (left + above) // 2, paeth][lines[j, 0]]
        image[j + 1, i + 1] = (changes[j, i] + guess) % 256
    return image[1:, 1:]
