"""The study of Wang and Othmer, redone: its runs, its figures and its claims."""

import lazy_loader

# `folder` draws, so it loads matplotlib.
__getattr__ = lazy_loader.attach(__name__, ["folder"])[0]
