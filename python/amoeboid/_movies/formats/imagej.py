"""ImageJ's ROIs, in a zip or a folder: which frame and which cell each belongs to."""

import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from ..._base import InputError, limits
from ..._base.text import frame_number
from ..track import Frame, Request, Source, Track, require_total_points
from ..tracking import choose_cell, follow
from .roi_shapes import outline

if TYPE_CHECKING:
    from roifile import ImagejRoi

# The ROI Manager's own names are slice-y-x, or y-x for a single image.
_MANAGER_NAME = re.compile(r"(\d{4,6})-\d{4,6}-\d{4,6}(?:-\d+)?")
_NO_FRAMES = (
    "In ImageJ, add each ROI to the ROI Manager while its slice is shown, or name each by its "
    "frame alone, as in 12.roi."
)


def _is_roi(name: PurePosixPath | Path) -> bool:
    return name.suffix.lower() == ".roi" and not name.name.startswith("._")  # macOS's shadows


def roi_files(folder: Path) -> list[Path]:
    """The ROIs of a folder."""
    return sorted(path for path in folder.iterdir() if _is_roi(path) and path.is_file())


def recognises(file: Source) -> bool:
    """Whether it is a folder or a zip."""
    return file.path.is_dir() or file.head.startswith((b"PK\3\4", b"PK\5\6"))


def read(file: Source, request: Request) -> Track:
    """Read one cell from a zip or folder of ROIs."""
    from roifile import ImagejRoi

    track = Track([], image=(0, 0, math.inf, math.inf))
    names, rois, shapes, marks = [], [], [], []
    total = 0
    for name, data in _contents(file.path, request):
        try:
            roi = ImagejRoi.frombytes(data)
        except (ValueError, TypeError) as error:
            raise InputError(f"{name}.roi is damaged or is not an ImageJ ROI ({error}).") from None
        if (shape := outline(roi)) is None:
            marks.append(name)
            continue
        require_total_points(total := total + len(shape[0]))
        names.append(name)
        rois.append(roi)
        shapes.append(shape)
    if not rois:
        raise InputError("Its ROIs are points, lines or text. None of them encloses an area.")
    if marks:
        track.warnings.append(
            f"ROIs that enclose no area (points, lines, text) are left out: {', '.join(marks[:8])}"
            + (f" and {len(marks) - 8} more." if marks[8:] else ".")
        )
    numbers = _frame_numbers(names, rois)
    frames = [Frame(n, shape[0], None, shape[1]) for n, shape in zip(numbers, shapes, strict=True)]
    labels = _cell_names(names, rois, numbers)
    if labels is None:
        follow(frames, request, track)
        return track
    cells: dict[str, list[Frame]] = {}
    for label, frame in zip(labels, frames, strict=True):
        cells.setdefault(label, []).append(frame)
    track.cell = choose_cell({k: [f.number for f in v] for k, v in cells.items()}, request.cell)
    track.frames = sorted(cells[track.cell], key=lambda frame: frame.number)
    return track


def _contents(path: Path, request: Request) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each ROI."""
    if path.is_dir():
        files = roi_files(path)
        _require_sizes([file.stat().st_size for file in files])
        for done, file in enumerate(files):
            request.report(done, len(files))
            yield file.stem, file.read_bytes()
        return
    with zipfile.ZipFile(path) as archive:
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            raise InputError("It is a spreadsheet or document. Save the table as CSV.")
        members = [m for m in archive.infolist() if _is_roi(PurePosixPath(m.filename))]
        _require_sizes([member.file_size for member in members])
        for done, member in enumerate(members):
            request.report(done, len(members))
            # Other methods are unpacked without regard to the size that the archive declares.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("Its compression is not ImageJ's. Unpack it and name the folder.")
            with archive.open(member) as stream:
                yield PurePosixPath(member.filename).stem, stream.read(member.file_size + 1)


def _require_sizes(sizes: Sequence[int]) -> None:
    if not sizes:
        raise InputError("It holds no .roi files. Masks must be joined into one TIFF stack.")
    cure = "Split the movie."
    limits.require_at_most(len(sizes), limits.ROIS, "ROIs", cure)
    limits.require_at_most(sum(sizes), limits.UNPACKED_BYTES, "Unpacked bytes", cure)
    limits.require_at_most(max(sizes), limits.ROI_BYTES, "Bytes in one ROI", "Thin its points.")


def _frame_numbers(names: Sequence[str], rois: Sequence["ImagejRoi"]) -> list[int]:
    """From the first of the positions that changes between ROIs; failing that, from the names."""
    t, z = [roi.t_position for roi in rois], [roi.z_position for roi in rois]
    positions = [t, z, [roi.position for roi in rois]]
    changing = [values for values in positions if len({v for v in values if v > 0}) > 1]
    if changing and min(changing[0]) > 0:
        if changing[0] is t and len(set(zip(t, z, strict=True))) > len(set(t)):
            raise InputError("Its ROIs lie in several z slices per frame. Keep those of one slice.")
        return changing[0]
    if not changing and any(min(values) > 0 for values in positions):
        stored = next(values for values in positions if min(values) > 0)
        if all(_MANAGER_NAME.fullmatch(name) is None for name in names) and len(rois) > 1:
            raise InputError(f"All its ROIs lie in frame {stored[0]}. {_NO_FRAMES}")
    named = _numbers_in_names(names, rois)
    if changing and any(0 < stored != n for stored, n in zip(changing[0], named, strict=True)):
        raise InputError(
            f"Only some ROIs store their frame, and their names give other numbers. {_NO_FRAMES}"
        )
    return named


def _numbers_in_names(names: Sequence[str], rois: Sequence["ImagejRoi"]) -> list[int]:
    managed = [_MANAGER_NAME.fullmatch(name) for name in names]
    if all(managed):
        return [int(match[1]) for match in managed if match]
    fields = [[frame_number(float(n), name) for n in re.findall(r"\d+", name)] for name in names]
    if len({len(row) for row in fields}) == 1 and not all(map(_names_its_centre, fields, rois)):
        columns = [list(column) for column in zip(*fields, strict=True) if len(set(column)) > 1]
        if len(columns) > 1:  # a word before a number, or the ROI's own name, may tell them apart
            worded = [re.search(r"(?i)(?<![a-z])(?:frame|time|t|f)[ _-]?(\d+)", n) for n in names]
            if all(worded):
                return [int(match[1]) for match in worded if match]
            columns = [c for c in columns if list(map(str, c)) != [roi.name for roi in rois]]
        if len(columns) == 1:
            return columns[0]
    raise InputError(
        f"Its ROIs store no frame, and names such as {names[0]!r} do not settle it. {_NO_FRAMES}"
    )


def _names_its_centre(numbers: Sequence[int], roi: "ImagejRoi") -> bool:
    y, x = (roi.top + roi.bottom) / 2, (roi.left + roi.right) / 2
    return len(numbers) >= 2 and abs(numbers[0] - y) <= 1 and abs(numbers[1] - x) <= 1


def _cell_names(
    names: Sequence[str], rois: Sequence["ImagejRoi"], numbers: Sequence[int]
) -> list[str] | None:
    """The first kind of label that lasts over frames and is never used twice in one."""
    kinds = [[roi.name for roi in rois], [str(roi.group or "") for roi in rois]]
    if not any(map(_MANAGER_NAME.fullmatch, names)):
        for pattern in (r"^(\D*)0*{}(?!\d)", r"(?<!\d)0*{}(\D*)$"):
            kinds.append(
                [
                    re.sub(pattern.format(number), r"\1", name, count=1).strip(" _-")
                    for name, number in zip(names, numbers, strict=True)
                ]
            )
    for index, labels in enumerate(kinds):
        distinct = len(set(labels))
        once_a_frame = len(set(zip(labels, numbers, strict=True))) == len(labels)
        telling = distinct > 1 or index == 0
        if all(labels) and telling and once_a_frame and distinct <= len(labels) / 2:
            return labels
    return None
