"""The numbers in reference/, which were computed without this package."""

import json
from pathlib import Path

import numpy as np


def cases(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())["cases"]


def complexes(pairs):
    return np.asarray(pairs) @ [1, 1j]
