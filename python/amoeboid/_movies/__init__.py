"""From a microscope's files to smooth curves.

`reading` runs the stages: a reader of `formats` gives a `Movie` of cells, with `tracking` to follow
them; `calibration` converts one cell's raw `Track`; `screening` gives `Outlines`; `fitting` smooths
them.
"""
