from ._errors import AmoeboidError, AmoeboidWarning, InputError

__all__ = ["AmoeboidError", "AmoeboidWarning", "InputError"]
