"""From a microscope's files to smooth curves.

`reading` runs the stages: a reader of `formats` gives a raw `Track`, with `tracking` to pick the
cell; `calibration` converts its units; `screening` gives `Outlines`; `fitting` smooths them.
"""
