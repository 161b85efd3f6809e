"""The cells in a film of masks or labels, whichever file it comes from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._base import InputError, limits
from ..cells import NO_CELLS, ONLY, Movie, NotMasks
from ..spots import LARGE_PIECE, LEAST_OBJECT, Painted, Spot
from ..track import Request, Track, require_frames, require_total_points
from ..tracking import follow
from .pixels import GREY, Image, Meaning, interpret, is_shaded, is_whole, values_of

_SAMPLES = 6
_DUST = 6  # pixels
_PLAIN_VALUES = ("0", "1", "255", "65535")


@dataclass
class Scale:
    """A pixel's width and height, and the frames' times by their numbers."""

    width: float = 1.0
    height: float = 1.0
    length_unit: str = "px"
    times: dict[int, float] | None = None
    time_unit: str = "frame"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Film:
    """Images that are read one at a time.

    `image` takes a frame's place in `numbers` and a channel, both from 0. It gives rows of pixels,
    with any colours last. `scale` takes the channel.
    """

    numbers: Sequence[int]
    image: Callable[[int, int], Image]
    channels: int = 1
    scale: Callable[[int], Scale] = lambda channel: Scale()


@dataclass
class Masks:
    """The frames of a film that are asked for, and how to read them."""

    film: Film
    indices: list[int]
    channel: int
    image: Callable[[int], Image]
    meaning: Meaning
    pictures: dict[int, Image]


def require_pixels(count: int) -> None:
    """Refuse too large an image."""
    limits.require_at_most(count, limits.POINTS, "Pixels in a frame", "Crop the movie.")


def spread(items: Sequence[int], count: int = _SAMPLES) -> list[int]:
    """A few items at even steps, with the first and the last."""
    return [items[k] for k in sorted({k * (len(items) - 1) // (count - 1) for k in range(count)})]


def find_masks(film: Film, request: Request) -> Masks:
    """Find the channel that holds the masks, from a few of the frames."""
    require_frames(len(film.numbers))
    indices = [index for index, number in enumerate(film.numbers) if request.wants(number)]
    if not indices:
        ends = f"{film.numbers[0]}–{film.numbers[-1]}"
        raise InputError(f"None of its frames, {ends}, is in the range asked for.")
    first = film.image(indices[0], 0)
    unpacked, cure = first.nbytes * len(indices), 'Crop it, or read fewer with frames="A:B".'
    limits.require_at_most(unpacked, limits.UNPACKED_BYTES, "Unpacked bytes", cure)
    colours = first.shape[2] if first.ndim == 3 and film.channels == 1 else 0
    count, some = colours or film.channels, spread(indices)

    def attempt(channel: int | None) -> Masks | None:
        plane = 0 if colours else channel or 0

        def image(index: int) -> Image:
            pixels = film.image(index, plane)
            if pixels.shape[:2] != first.shape[:2]:
                raise InputError(f"Frame {film.numbers[index]} differs in size from the first.")
            if pixels.shape != first.shape:  # Programs save an image with no colour in it as grey.
                if pixels.ndim == 3 and (first.ndim == 3 or np.ptp(pixels[..., :3], axis=2).any()):
                    raise InputError(
                        f"Frame {film.numbers[index]} differs in its colours from the first."
                    )
                pixels = (
                    pixels[..., 0] if pixels.ndim == 3 else np.dstack([pixels] * first.shape[2])
                )
            return pixels[..., channel] if colours and channel is not None else pixels

        samples = {film.numbers[index]: image(index) for index in some}
        meaning = interpret(list(samples.values()))
        return (
            Masks(film, indices, channel=plane, image=image, meaning=meaning, pictures=samples)
            if meaning
            else None
        )

    if request.channel is not None:
        if request.channel > count:
            raise InputError(f"mask_channel must be at most {count}, the number of its channels.")
        if found := attempt(request.channel - 1):
            return found
        raise NotMasks(f"Channel {request.channel}: {GREY}")
    if film.channels == 1 and (found := attempt(None)):
        return found
    tried = {channel + 1: attempt(channel) for channel in range(count if count > 1 else 0)}
    fit = {k: masks for k, masks in tried.items() if masks and not _is_blank(masks)}
    if len(fit) > 1:
        raise InputError(
            f"It is a hyperstack with masks in channels {' and '.join(map(str, fit))}. "
            "Choose one with mask_channel=..."
        )
    for channel, masks in fit.items():
        masks.meaning.notes.append(f"The masks are in channel {channel} of {count}.")
        return masks
    raise NotMasks(GREY)


def _is_blank(masks: Masks) -> bool:
    return all((image == image[0, 0]).all() for image in masks.pictures.values())


def find_spots(masks: Masks, request: Request) -> list[Spot]:
    """The objects of every frame. Pixels are centred on whole numbers."""
    spots: list[Spot] = []
    boxes = 0.0
    for done, index in enumerate(masks.indices):
        request.report(done, len(masks.indices))
        found = _objects(
            masks.meaning.labels(masks.image(index)), masks.film.numbers[index], masks.meaning
        )
        spots += found
        boxes += sum(2 * spot.radius**2 for spot in found)
        limits.require_at_most(len(spots), limits.ROIS, "Objects in all frames", "Split the movie.")
        limits.require_at_most(
            int(boxes), 2 * limits.UNPACKED_BYTES, "Pixels round objects", "Crop it."
        )
    if not spots:
        raise NotMasks(NO_CELLS)
    return spots


def _objects(image: Image, number: int, meaning: Meaning) -> list[Spot]:
    """The connected pieces of each label, with the specks counted to the nearest."""
    from scipy import ndimage

    shown = image != meaning.background
    rows, columns = (np.flatnonzero(shown.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return []
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    image, shown = image[box], shown[box]
    values = values_of(image)
    if not is_whole(values) or (
        len(values) > 3 and is_shaded(image, meaning.background, len(values))
    ):
        raise InputError(f"Frame {number}: {GREY}")
    spots: list[Spot] = []
    total = 0
    ranks = (np.searchsorted(values, image) + 1) * shown
    for rank, place in enumerate(ndimage.find_objects(ranks), 1):
        if place is None:
            continue
        pieces, count = ndimage.label(ranks[place] == rank, structure=np.ones((3, 3)))
        if (total := total + count) > limits.MASK_PIECES:
            raise InputError(
                f"Frame {number} is in {total:,} pieces or more. Clean the noise from the masks."
            )
        origin = complex(columns[0] + place[1].start, rows[0] + place[0].start)
        sizes, label = np.bincount(pieces.ravel())[1:], meaning.spell(int(values[rank - 1]))
        least = min(LARGE_PIECE * sizes.max(), LEAST_OBJECT)
        own, specks = [], []
        for k, (ys, xs) in enumerate(ndimage.find_objects(pieces)):
            corner = origin + complex(xs.start, ys.start)
            if sizes[k] >= least:
                own.append(Painted(number, label, pieces[ys, xs] == k + 1, corner))
            else:
                specks.append((corner, float(sizes[k])))
        _add_specks(own, specks)
        spots += own
    # Labelling a noisy mask gives each stray pixel a label of its own.
    dust = min(_DUST, max(spot.area for spot in spots) / 10)
    kept = [spot for spot in spots if spot.area > dust]
    _add_specks(kept, [(s.centre, s.area + s.specks) for s in spots if s.area <= dust])
    return kept


def _add_specks(spots: Sequence[Spot], specks: Sequence[tuple[complex, float]]) -> None:
    centres = np.array([spot.centre for spot in spots])
    for place, size in specks:
        spots[np.abs(centres - place).argmin()].specks += size


def read_masks(masks: Masks, request: Request) -> Movie:
    """The cells of a film, followed from frame to frame."""
    spots = find_spots(masks, request)
    labels = {spot.label for spot in spots}
    for spot in spots if len(labels) == 1 else ():
        spot.label = None
    numbers = [masks.film.numbers[index] for index in masks.indices]
    movie = follow(spots, Track([]), numbers, cropped=masks.indices[0] > 0)
    if len(labels) == 1 and sum(cell.founder for cell in movie.cells.values()) == 1:
        label = str(labels.pop())
        # Any other value is one label of several, and must not answer to 1.
        if ONLY in movie.cells and label.isdecimal() and label not in _PLAIN_VALUES:
            movie.cells = {label: movie.cells[ONLY]}
        movie.aliases[label] = movie.choose(None)
    return with_pixels(movie, masks)


def with_pixels(movie: Movie, masks: Masks) -> Movie:
    """Give the movie of these masks their pictures, notes and scale."""
    movie.track.notes[:0] = masks.meaning.notes
    movie.pictures = masks.pictures
    return apply_scale(movie, masks.film.scale(masks.channel), -0.5)


def apply_scale(movie: Movie, scale: Scale, edge: float) -> Movie:
    """Bring a movie with pictures from pixels to the file's units. The image starts at `edge`."""
    dx, dy, shared = scale.width, scale.height, movie.track
    if not (dx > 0 and 0 < dy < np.inf):
        raise InputError(f"It gives its pixel size as {dx:g} × {dy:g}. Mend it there.")
    if abs(dy / dx - 1) > 1e-4:
        shared.notes.append(
            f"Pixels are {dy / dx:.4g} times as tall as wide; their size is the width."
        )
    shared.notes += scale.notes
    shared.warnings += scale.warnings
    shared.length_unit, shared.time_unit, shared.pixel = scale.length_unit, scale.time_unit, dx
    height, width = next(iter(movie.pictures.values())).shape[:2]
    shared.image = (edge * dx, edge * dy, (width + edge) * dx, (height + edge) * dy)

    def scaled(fill: Callable[[Track], None]) -> Callable[[Track], None]:
        def fill_and_scale(track: Track) -> None:
            fill(track)
            require_total_points(sum(len(frame.points) for frame in track.frames))
            for frame in track.frames:
                frame.points = frame.points.real * dx + 1j * dy * frame.points.imag
                frame.time = scale.times[frame.number] if scale.times else None

        return fill_and_scale

    for cell in movie.cells.values():
        cell.fill = scaled(cell.fill)
    return movie
