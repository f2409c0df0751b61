"""The option table by namelist key, gathered from the fields of the settings."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from enum import Enum
from typing import Any

from arpspy.config.options.declare import Option
from arpspy.config.options.dormant import DORMANT
from arpspy.config.settings import Settings


def _declared() -> Iterator[tuple[str, str, Option]]:
    for section, content in vars(Settings()).items():
        if section != "dormant":
            for field in fields(content):
                yield section, field.name, field.metadata["option"]


DECLARED = tuple(_declared())
ACTIVE = {option.key: option for _, _, option in DECLARED}
OPTIONS = ACTIVE | {option.key: option for option in DORMANT}
DEFAULTS = {key: option.default for key, option in OPTIONS.items()}


def kind_of(option: Option) -> type[Any]:
    """The type of an option's value, or of each element of it."""
    return type(option.default[0] if option.size else option.default)


def members(option: Option) -> list[Any]:
    """Every value of a switch or a choice. Other options have no such list."""
    kind = kind_of(option)
    if kind is bool:
        return [False, True]
    return list(kind) if issubclass(kind, Enum) else []


def settings_from(values: Mapping[str, Any]) -> Settings:
    """The settings that hold these values, which are given for every key."""
    sections: dict[str, dict[str, Any]] = {}
    for section, name, option in DECLARED:
        sections.setdefault(section, {})[name] = values[option.key]
    defaults = Settings()
    built = {name: type(getattr(defaults, name))(**content) for name, content in sections.items()}
    dormant = tuple((o.key, values[o.key]) for o in DORMANT if values[o.key] != o.default)
    return Settings(**built, dormant=dormant)


def values_of(settings: Settings) -> dict[str, Any]:
    """The value of every key."""
    active = {o.key: getattr(getattr(settings, section), name) for section, name, o in DECLARED}
    return DEFAULTS | active | dict(settings.dormant)
