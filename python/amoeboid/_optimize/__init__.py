"""Finding the best stroke. docs/design.md states the problem."""
