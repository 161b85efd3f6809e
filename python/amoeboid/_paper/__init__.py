"""The study of Wang and Othmer, redone: its runs, its figures and its claims."""
