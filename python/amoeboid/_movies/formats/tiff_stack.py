"""The pages of a TIFF file as a movie, and the calibration that ImageJ or OME left in it."""

import json
import lzma
import math
import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..._base import InputError, limits
from ..calibration import is_pixels, micrometres, seconds
from ..track import require_frames

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_CENTIMETRE = 3  # TIFF's ResolutionUnit
_COARSEST_MICROSCOPE = 20.0  # μm per pixel; printers' resolutions are coarser
_DEFLATE, _LZMA = (8, 32946), 34925  # TIFF's Compression


@dataclass
class Scale:
    """A pixel's width and height, and the pages' times."""

    width: float = 1.0
    height: float = 1.0
    length_unit: str = "px"
    times: list[float] | None = None
    time_unit: str = "frame"


class Stack:
    """Reads one page at a time. Time may be stored as frames, slices or channels."""

    def __init__(self, file: "TiffFile") -> None:
        self._file = file
        self._first = first = file.pages.first
        self._imagej: dict[str, Any] = file.imagej_metadata or {}
        self._ome = _ome_pixels(first.description) if first.is_ome else None
        self.height, self.width = first.imagelength, first.imagewidth
        limits.require_at_most(first.size, limits.POINTS, "Pixels in a page", "Crop the movie.")
        if first.imagedepth > 1 or not first.size or first.dtype is None:
            raise InputError("Its pages are not plain images. Save it from ImageJ as a TIFF.")

        sizes = [size for size in self._declared_sizes() if size != 1]
        if len(sizes) > 1:
            raise InputError(
                f"It is a hyperstack ({' × '.join(map(str, sizes))} planes). Save the masks of one "
                "channel and one z slice as a stack of their own."
            )
        pages = 0
        for pages, _ in enumerate(file.pages, 1):
            require_frames(pages)
        # Very large ImageJ files have one directory, with all the images in a row behind it.
        self._in_a_row = pages == 1 and bool(self._imagej) and first.is_final
        self._as_planes = pages == 1 and first.axes == "SYX"
        self.count = first.shape[0] if self._as_planes else pages
        if sizes and self._in_a_row:
            self.count = sizes[0]
        require_frames(self.count)
        unpacked = self.count * first.nbytes
        limits.require_at_most(unpacked, limits.UNPACKED_BYTES, "Unpacked bytes", "Crop it.")
        short = self._in_a_row and first.dataoffsets[0] + unpacked > file.filehandle.size
        if short or (sizes and sizes[0] > self.count):
            raise InputError(
                f"It should hold {sizes[0] if sizes else 1} images but is cut off, or is one of "
                "several files. Save the whole stack as one file."
            )

    def _declared_sizes(self) -> list[int]:
        """The sizes of the axes other than x and y."""
        if self._ome is not None:
            return [int(self._ome.get(f"Size{axis}", 1)) for axis in "TZC"]
        if self._imagej:
            sizes = [int(self._imagej.get(axis, 1)) for axis in ("frames", "slices", "channels")]
            return sizes if max(sizes) > 1 else [int(self._imagej.get("images", 1))]
        if (described := self._first.shaped_description) and described.startswith("{"):
            sizes = list(json.loads(described)["shape"])
            for size in reversed(self._first.shape):
                if size in sizes:
                    del sizes[len(sizes) - 1 - sizes[::-1].index(size)]
            return sizes
        return []

    def image(self, index: int) -> NDArray[Any]:
        """One frame's pixels."""
        from tifffile import TiffPage

        page = self._first if self._in_a_row or self._as_planes else self._file.pages[index]
        if not isinstance(page, TiffPage) or (page.shape, page.dtype) != (
            self._first.shape,
            self._first.dtype,
        ):
            raise InputError(f"Page {index + 1} differs in size or type from the first.")
        if self._in_a_row:
            self._file.filehandle.seek(page.dataoffsets[0] + index * page.nbytes)
            dtype = np.dtype(page.dtype).newbyteorder(self._file.byteorder)
            pixels = self._file.filehandle.read_array(dtype, page.size).reshape(page.shape)
        else:
            self._require_decodable(page)
            pixels = page.asarray(maxworkers=1)
        if self._as_planes:
            return np.asarray(pixels[index])
        if "S" in page.axes:
            colours = np.moveaxis(pixels, page.axes.index("S"), 0)[:3]
            if (colours != colours[0]).any():
                raise InputError("It is a colour image. Save the masks as 8- or 16-bit grey.")
            pixels = colours[0]
        return pixels

    def _require_decodable(self, page: "TiffPage") -> None:
        """Refuse a codec that is not installed, or data that unpacks to more than the page."""
        from tifffile import TIFF

        if page.compression not in TIFF.DECOMPRESSORS:
            raise InputError(
                f"Its compression ({getattr(page.compression, 'name', page.compression)}) needs "
                "the imagecodecs package. Install that, or save the stack again from ImageJ."
            )
        handle = self._file.filehandle
        chunk = math.prod(page.chunks)
        limits.require_at_most(chunk, limits.POINTS, "Pixels in a tile", "Use smaller tiles.")
        room = 8 * chunk
        for offset, size in zip(page.dataoffsets, page.databytecounts, strict=True):
            if not size or offset + size > handle.size:
                raise InputError("It is cut off: some of its pixels are missing.")
            excess = size > 2 * room + 1024
            if not excess and page.compression in (*_DEFLATE, _LZMA):
                handle.seek(offset)
                codec = (
                    zlib.decompressobj if page.compression in _DEFLATE else lzma.LZMADecompressor
                )
                excess = len(codec().decompress(handle.read(size), room + 1)) > room
            if excess:
                raise InputError("It is damaged: a page unpacks to more than its stated size.")

    def scale(self) -> Scale:
        """The calibration, where the file has one."""
        if self._ome is not None:
            return _ome_scale(self._ome, self.count)
        scale = Scale()
        across, down = (self._per_pixel(f"{axis}Resolution") for axis in "XY")
        unit = str(self._imagej.get("unit", ""))
        if not unit and self._first.resolutionunit == _CENTIMETRE:
            unit = "cm" if across and across * 1e4 < _COARSEST_MICROSCOPE else ""
        # ImageJ calls the dots per inch of an uncalibrated picture a calibration.
        if across and unit and not is_pixels(unit) and not unit.startswith("inch"):
            y_unit = micrometres(str(self._imagej.get("yunit", unit))) or 1.0
            down = (down or across) * y_unit / (micrometres(unit) or 1.0)
            scale = Scale(across, down, unit)
        if interval := float(self._imagej.get("finterval", 0)):
            scale.times = [index * interval for index in range(self.count)]
            scale.time_unit = str(self._imagej.get("tunit", "s"))
        return scale

    def _per_pixel(self, tag: str) -> float | None:
        pixels, units = self._first.tags.valueof(tag, (0, 0))
        return units / pixels if pixels and units else None


def _ome_pixels(description: str) -> Any:
    from defusedxml.ElementTree import fromstring

    images = fromstring(description).findall("{*}Image/{*}Pixels")
    if len(images) != 1:
        raise InputError(f"Its OME metadata lists {len(images)} movies. Save one to a file.")
    planes = [
        (int(data.get("IFD", 0)), sum(int(data.get(f"First{axis}", 0)) for axis in "TZC"))
        for data in images[0].findall("{*}TiffData")
    ]
    if any(page != plane for page, plane in planes) and len({page for page, _ in planes}) > 1:
        sizes = [int(images[0].get(f"Size{axis}", 1)) for axis in "TZC"]
        if max(sizes) == math.prod(sizes):
            raise InputError("Its pages are out of order. Save the stack again from ImageJ.")
    return images[0]


def _ome_scale(pixels: Any, count: int) -> Scale:
    """OME's default units are μm and seconds."""
    scale = Scale()
    if width := float(pixels.get("PhysicalSizeX", 0)):
        x_unit, y_unit = (pixels.get(f"PhysicalSize{axis}Unit", "μm") for axis in "XY")
        height = float(pixels.get("PhysicalSizeY", 0))
        height *= (micrometres(y_unit) or 1.0) / (micrometres(x_unit) or 1.0)
        scale = Scale(width, height or width, x_unit)
    stamps = {
        int(plane.get("TheT", 0)): float(plane.get("DeltaT")) * size
        for plane in pixels.findall("{*}Plane")
        if plane.get("DeltaT") and (size := seconds(plane.get("DeltaTUnit", "s")))
    }
    if sorted(stamps) == list(range(count)) and len(set(stamps.values())) == count:
        scale.times, scale.time_unit = [stamps[index] for index in range(count)], "s"
    elif interval := float(pixels.get("TimeIncrement", 0)):
        scale.times = [index * interval for index in range(count)]
        scale.time_unit = pixels.get("TimeIncrementUnit", "s")
    return scale
