"""Values that users gave, as messages quote them."""

from collections.abc import Mapping


def shown(value: object) -> str:
    """A value that a user gave, briefly and much as TOML has it."""
    if isinstance(value, Mapping):
        text = "{" + ", ".join(f"{name} = {shown(item)}" for name, item in value.items()) + "}"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(map(shown, value)) + "]"
    else:
        text = f'"{value}"' if isinstance(value, str) else str(value).lower() if isinstance(value, bool) else str(value)
    text = "".join(character if character.isprintable() else "?" for character in text[:200])
    return text if len(text) <= 80 else f"{text[:77]}..."
