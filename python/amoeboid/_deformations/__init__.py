"""The kinds of stroke. Each meets the small interface in `interface`."""
