"""From measured outlines to a stroke: smoothing, alignment and the choice of order."""
