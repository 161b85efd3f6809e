"""From a movie's frames to smooth rows of numbers, without the cell's own travel and turning.

`contours` and `lines` turn frames into series, `smoothing` parts their signal from their noise,
and `fit` runs the stages.
"""
