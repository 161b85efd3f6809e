"""Bodies among walls, flows and each other: members → actors → setting → flow and course → run."""
