"""From a microscope's files to smooth curves.

`reading` runs the stages: a reader of `formats` gives a `Movie` of cells, with `tracking` to follow
them; `calibration` converts one cell's raw `Track`; `screening` gives `Outlines`; `fitting` smooths
them.

The names in __init__.pyi load their modules on first use, so that the command starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
