"""The members of a sweep: every combination of some lists of values, each with a name."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from arpspy.config.namelist import KEY
from arpspy.config.text import NUMBER, QUOTED, excerpt, is_reserved_name, plain_minus
from arpspy.errors import InputError

MAX_MEMBERS = 10_000
MAX_NAME_LENGTH = 120
_TOKEN = re.compile(rf"(?:^|(?<=[\s,(*=]))(?:{QUOTED})|.", re.DOTALL)
_UNSAFE = re.compile(r"[^A-Za-z0-9_.=+-]+")

Values = dict[str, str]  # by key, each as it would follow `KEY=` in a namelist


class Member(NamedTuple):
    """The name of a run's folder, and the overrides that set it apart from the other runs."""

    name: str
    overrides: Mapping[str, object]

    def over(self, shared: Mapping[str, object]) -> dict[str, object]:
        """The overrides that all the members share, and then its own."""
        return {**{k: shared[k] for k in shared if k not in self.overrides}, **self.overrides}


def combine(variations: Iterable[str], fixed: Iterable[str] = ()) -> list[Member]:
    """The Cartesian product of texts such as `dx,dy=250,500`. The last varies fastest.

    None of the `fixed` keys may be among those that vary.
    """
    axes = [_read_axis(text) for text in variations]
    taken = {_spelling(key): "is also given to --set" for key in fixed}
    for key in (key for axis in axes for key in axis[0]):
        if key in taken:
            raise InputError(f"--vary: {key} {taken[key]}")
        taken[key] = "is varied twice"
    if (count := math.prod(map(len, axes))) > MAX_MEMBERS:
        raise InputError(f"--vary: that makes {count} members, and the most is {MAX_MEMBERS}")
    points = [
        {key: value for part in parts for key, value in part.items()} for parts in product(*axes)
    ]
    return [Member(name, point) for name, point in zip(_names(points), points, strict=True)]


def check_names(members: Sequence[Member]) -> None:
    """Each name must make one folder of its own, even where letter case does not count."""
    if not members:
        raise InputError("a sweep needs at least one member")
    counts = Counter(member.name.lower() for member in members)
    for name, _ in members:
        if not re.match(r"\w", name) or _UNSAFE.search(name) or len(name) > MAX_NAME_LENGTH:
            expected = f"at most {MAX_NAME_LENGTH} letters, digits and _.=+-"
            raise InputError(f"a member's name: expected {expected}, found '{excerpt(name)}'")
        if is_reserved_name(name):
            raise InputError(f"a member's name: Windows forbids a folder the name '{name}'")
        if counts[name.lower()] > 1:
            raise InputError(f"two members are called {name}")


def plain(value: object) -> str:
    """A value without the quotes that a namelist puts round a text."""
    text = str(value)
    return text[1:-1].replace(2 * text[0], text[0]) if re.fullmatch(QUOTED, text) else text


def _read_axis(text: str) -> list[Values]:
    """`KEYS=V1,V2`: each V is one value for all the keys, or one for each of them in brackets."""
    left, equals, right = text.partition("=")
    try:
        keys = [_spelling(key) for key in split_items(left)]
        if not equals or not all(re.fullmatch(KEY, key) for key in keys):
            raise ValueError("expected KEY=V1,V2,...")
        if len(set(keys)) < len(keys):
            raise ValueError("a key comes twice")
        if "dirname" in keys:
            raise ValueError("each member has its own folder, so dirname cannot vary")
        axis = [_share_out(keys, item) for item in split_items(right)]
        if len({tuple(map(plain, point.values())) for point in axis}) < len(axis):
            raise ValueError("a value comes twice")
    except ValueError as fault:
        raise InputError(f"--vary {excerpt(text)}: {fault}") from None
    return axis


def _share_out(keys: list[str], item: str) -> Values:
    together = len(keys) > 1 and in_brackets(item)
    values = split_items(item[1:-1]) if together else [item] * len(keys)
    if len(values) != len(keys):
        raise ValueError(f"expected {len(keys)} values in {excerpt(item)}, one for each key")
    # The brackets that remain hold the elements of an array.
    values = [
        as_list(",".join(split_items(value[1:-1]))) if in_brackets(value) else value
        for value in values
    ]
    if not all(values):
        raise ValueError("a value is missing")
    return dict(zip(keys, values, strict=True))


def as_list(text: str) -> str:
    """A list of one value ends in a comma, which tells it from that value."""
    return f"{text}," if NUMBER.fullmatch(text) or re.fullmatch(QUOTED, text) else text


def split_items(text: str) -> list[str]:
    """Cut at the commas that are outside quotes and brackets."""
    items, depth = [""], 0
    for token in _TOKEN.findall(text):
        if token in "'\"" and not items[-1].strip("( "):
            raise ValueError("the quotes do not pair up")
        depth += (token == "(") - (token == ")")
        if depth < 0:
            break
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    if depth:
        raise ValueError("the brackets do not pair up")
    return [item.strip() for item in items]


def in_brackets(text: str) -> bool:
    return text.startswith("(") and text.endswith(")")


def _spelling(key: str) -> str:
    return "".join(key.lower().split())


def _names(points: Sequence[Values]) -> list[str]:
    """Such as `dx=250_ptpert0.2=3`. A name that cannot spell its values out ends in their hash."""
    spelt = [
        "_".join(
            f"{key.replace('(', '.').rstrip(')').replace(':', '-')}="
            + plain_minus(plain(value)).replace(",", "+")
            for key, value in point.items()
        )
        for point in points
    ]
    counts = Counter(name.lower() for name in spelt)
    names = []
    for name, point in zip(spelt, points, strict=True):
        safe = _UNSAFE.sub("-", name)
        altered = safe != name or is_reserved_name(name)  # Windows drops the point of dx=250.
        if altered or len(name) > MAX_NAME_LENGTH or counts[name.lower()] > 1:
            digest = hashlib.sha256(ascii([*map(plain, point.values())]).encode()).hexdigest()[:8]
            safe = f"{safe[: MAX_NAME_LENGTH - len(digest) - 1]}_{digest}"
        names.append(safe)
    return names
