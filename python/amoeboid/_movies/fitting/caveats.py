"""What the reader of a filmed stroke's results must be told."""

import numpy as np
from numpy.typing import NDArray

from ..track import name_frames
from .alignment import Alignment
from .curves import Joined

# Smoothing by 1.6% of the diameter takes 11% off the displacement of Barry's cell.
_COARSE = 1 / 100
_POOR_FIT = 0.1


def notes(
    numbers: NDArray[np.int64],
    filled: NDArray[np.bool_],
    mended: NDArray[np.bool_],
    aligned: Alignment,
    relative_smoothing: float,
) -> list[str]:
    """What the fit changed or assumed."""
    unsure = numbers[aligned.round_frames]
    findings = [
        (numbers[filled], "Creeks too narrow or deep for the map were filled in {}."),
        (numbers[mended], "The outline all but touches itself near {}, which got more smoothing."),
        (unsure, "The cell is too round or symmetric to be sure of its heading in {}."),
    ]
    found = [text.format(name_frames(which)) for which, text in findings if len(which)]
    if relative_smoothing > _COARSE:
        found.append(
            f"The smoothing, {relative_smoothing:.1%} of the diameter, blunts sharp protrusions. "
            "If the cell has any, displacement, rotation and power may be low by a tenth or more."
        )
    return found


def _jitters(movie: Joined) -> bool:
    """Whether the velocity changes, from one step to the next, by more than its own size."""
    changes = np.diff(movie.curves, axis=0)
    moves = np.median(np.linalg.norm(changes, axis=1)) > 1e-6 * np.linalg.norm(movie.curves[0])
    if len(changes) < 8 or not moves:
        return False
    rates = changes / np.diff(movie.breaks)[:, None]
    speed, jerk = (
        np.median(np.linalg.norm(one, axis=1)) for one in (rates, np.diff(rates, axis=0))
    )
    return bool(jerk > speed)


def warnings(
    numbers: NDArray[np.int64], movie: Joined, aligned: Alignment, relative_miss: float
) -> list[str]:
    """Where the movie does not determine the motion."""
    found = []
    if len(aligned.leaps):
        found.append(
            "The outline changes or turns too much to follow on reaching "
            f"{name_frames(numbers[aligned.leaps])}, so the heading and the later path are "
            'uncertain. Check there, or swim a stretch in between with frames="A:B".'
        )
    if relative_miss > _POOR_FIT:
        found.append(
            f"The shapes typically miss the outlines by {relative_miss:.0%} of the diameter. "
            "Unless a deep creek is the cause, raise order or lower the smoothing."
        )
    if _jitters(movie):
        found.append(
            "The outlines jitter from frame to frame, so the power is mostly noise and the path "
            "is uncertain. Try time_smoothing=... of a frame or two."
        )
    return found
