"""Text, lists and mappings that remember where they were written: a line of a file, or a flag."""

from collections.abc import Iterable
from typing import Any

from vibench.core.errors import InputError, choose, located


class Text(str):
    place = ""


class Items(list[Any]):
    place = ""


class Keys(dict[str, Any]):
    place = ""


def place_of(*nodes: Any) -> str:
    """'file, line n' of the first node that knows it."""
    return next((node.place for node in nodes if getattr(node, "place", "")), "")


def place_of_key(mapping: dict[str, Any], key: str) -> str:
    return place_of(next((k for k in mapping if k == key), None), mapping)


def as_list(value: Any) -> list[Any]:
    """One value where a list goes is a list of one."""
    return value if isinstance(value, list) else [value]


def known_keys(node: Any, valid: Iterable[str], what: str, place: str = "") -> Keys:
    """A mapping with its keys in their valid spelling."""
    if not isinstance(node, dict):
        with located(place_of(node) or place):
            raise InputError(f"{what} must be a mapping of 'key: value' pairs")
    spelled = Keys()
    spelled.place = place_of(node) or place
    for key, value in node.items():
        with located(place_of(key, spelled)):
            name = Text(choose(f"{what} key", key, valid))
        name.place = place_of(key, spelled)
        spelled[name] = value
    return spelled


def plain(node: Any) -> Any:
    """The same tree in built-in types."""
    if isinstance(node, dict):
        return {str(key): plain(value) for key, value in node.items()}
    if isinstance(node, list):
        return [plain(item) for item in node]
    return str(node) if isinstance(node, str) else node
