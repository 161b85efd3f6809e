"""From a stroke to a run: the instants, their integration in time, and the result."""
