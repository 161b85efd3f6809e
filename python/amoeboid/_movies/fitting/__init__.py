"""From a movie's frames to smooth rows of numbers, without the cell's own travel and turning.

`contours`, `laurent` and `lines` turn frames into series; `filtering` parts their signal from their
noise, with the tools of `smoothing`; `mending` makes the rows valid; and `fit` runs the stages.
"""
