"""`Stroke`, its file, and its kinds, which meet the interface in `kind`."""
