"""Messages name Python's arguments. The command shows them as its own flags."""

import re
from typing import Any

# An argument with a value; or one that is plainly a name, by its underscore or as a subject.
_ARGUMENT = re.compile(
    r"""(?<!\S)(?:([a-z_]+)=(\.\.\.|True|False|"[\w:]+"|\d[\d.e+-]*(?<=\d))"""
    r"|([a-z]+_[a-z_]+|^[a-z]+(?= must |: \d)))(?=[.,]?(?:\s|$)|: \d)"
)


def as_flags(message: str, command: Any) -> str:
    """The message with each argument that the command has spelled as its flag."""
    options = {option.name: option for option in command.params if option.opts[0][0] == "-"}

    def spell(match: re.Match[str]) -> str:
        option, value = options.get(match[1] or match[3]), match[2] or "True"
        if option is None:
            return match[0]
        flag: str = (option.secondary_opts if value == "False" else option.opts)[0]
        if value == "...":  # These dots also serve as a full stop.
            return flag + "." * bool(re.match(r"$| [A-Z]", message[match.end() :]))
        return flag if value in ("True", "False") else " ".join([flag, value.strip('"')])

    return _ARGUMENT.sub(spell, message)
