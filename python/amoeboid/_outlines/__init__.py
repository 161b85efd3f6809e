"""From a microscope's files to one cell's screened, calibrated outlines.

A reader (one file per format) gives a raw `Track`; `calibration` converts its units; `screening`
mends or refuses its frames and gives `Outlines`. `reading` picks the reader and runs the three.
"""
