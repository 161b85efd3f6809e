"""Finding the best stroke. docs/optimal-strokes.md states the problem."""
