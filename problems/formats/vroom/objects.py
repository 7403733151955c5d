"""The objects of a request, whose keys are taken one by one, so that none is overlooked."""

import json
from collections import Counter
from collections.abc import Collection
from typing import Any

from problems.errors import InputError, quoted
from problems.limits import MAX_QUANTITY
from problems.read_options import rule_name


class JsonObject:
    """`name` is what messages call it. A key that is null, or `ignored`, counts as absent."""

    def __init__(self, content: Any, name: str, ignored: Collection[str]) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{name} must be an object, not {quoted(content)}")
        self.name, self._ignored = name, ignored
        self._left = {
            key: value
            for key, value in content.items()
            if value is not None and rule_name(key) not in ignored
        }

    def __contains__(self, key: str) -> bool:
        return key in self._left

    @property
    def untaken(self) -> list[str]:
        return list(self._left)

    def take(self, key: str, default: Any = None) -> Any:
        return self._left.pop(key, default)

    def identify(self, noun: str) -> int:
        """Takes the id, by which messages then call the object."""
        number = self.whole("id", most=2**64 - 1)
        if number is None:
            raise InputError(f"{self.name} has no id")
        self.name = f"{noun} {number}"
        return int(number)

    def whole(self, key: str, default: Any = None, most: int = MAX_QUANTITY) -> Any:
        return self.as_whole(key, self.take(key), most) if key in self else default

    def wholes(self, key: str) -> list[int] | None:
        return [self.as_whole(key, each) for each in self.items(key)] if key in self else None

    def as_whole(self, key: str, value: Any, most: int = MAX_QUANTITY) -> int:
        if type(value) not in (int, float) or not 0 <= value <= most or value != int(value):
            raise self.error(key, f"whole numbers from 0 to {most:,}", value)
        return int(value)

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.take(key, default), str):
            raise self.error(key, "a text", value)
        return value

    def items(self, key: str) -> list[Any]:
        if not isinstance(value := self.take(key, []), list):
            raise self.error(key, "a list", value)
        return value

    def window(self, key: str, value: Any) -> tuple[int, int]:
        if not (isinstance(value, list) and len(value) == 2):
            raise self.error(key, "a window as [start, end]", value)
        opens, closes = (self.as_whole(key, end) for end in value)
        if closes < opens:
            raise self.error(key, "a window that does not end before it starts", value)
        return opens, closes

    def child(self, key: str) -> "JsonObject":
        return JsonObject(self.take(key, {}), f"{key!r} of {self.name}", self._ignored)

    def children(self, key: str) -> list["JsonObject"]:
        numbered = enumerate(self.items(key), 1)
        return [JsonObject(each, f"entry {k} of {key!r}", self._ignored) for k, each in numbered]

    def error(self, key: str, wanted: str, value: Any) -> InputError:
        return InputError(f"{key!r} of {self.name} takes {wanted}, not {quoted(value)}")

    def finish(self) -> None:
        """Refuses each key that is left, unless it is an empty list or object."""
        for key, value in self._left.items():
            if value not in ([], {}):
                raise refusal(key, self.name)


def refusal(key: str, owner: str, when: str = "") -> InputError:
    return InputError(
        f"{quoted(key)} of {owner} is not supported{when and ' '}{when}; "
        f"to solve without it, use --ignore {rule_name(key)}"
    )


def parsed(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(key)} stands twice in one object")
    return content
