"""The option table by namelist key: the sections of `Settings`, and those of the processes."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import lru_cache
from typing import Any

from arpspy.config.options.declare import Option, Options
from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.settings import Settings


class OptionTable:
    def __init__(self, process_options: tuple[type[Options], ...] = ()) -> None:
        defaults = vars(Settings())
        self._sections = {name: type(own) for name, own in defaults.items() if is_dataclass(own)}
        self._process_options = process_options
        kinds = [*self._sections.items(), *((kind.section, kind) for kind in process_options)]
        shared: dict[int, tuple[str, Option]] = {}  # two sections may inherit one option
        for section, kind in kinds:
            for option in options_of(kind).values():
                shared.setdefault(id(option), (section, option))
        self.declared = tuple(shared.values())
        self.active = {option.key: option for _, option in self.declared}
        self.options = self.active | {option.key: option for option in IGNORED_OPTIONS}
        self.defaults = {key: option.default for key, option in self.options.items()}

    def keys_of(self, *sections: str) -> set[str]:
        return {option.key for section, option in self.declared if section in sections}

    def settings_from(self, values: Mapping[str, Any]) -> Settings:
        """The settings that hold these values, which are given for every key."""

        def filled(kind: type[Any]) -> Any:
            return kind(**{name: values[option.key] for name, option in options_of(kind).items()})

        return Settings(
            **{name: filled(kind) for name, kind in self._sections.items()},
            ignored=tuple(
                (o.key, values[o.key]) for o in IGNORED_OPTIONS if values[o.key] != o.default
            ),
            process_options=tuple(map(filled, self._process_options)),
        )


@lru_cache(maxsize=8)
def make_table(process_options: Any) -> OptionTable:
    """For a tuple of the processes' classes of options."""
    return OptionTable(process_options)


def table_of(settings: Settings) -> OptionTable:
    """The table from which these settings were made."""
    return make_table(tuple(map(type, settings.process_options)))


def options_of(section: Any) -> dict[str, Option]:
    """The options of a section, or of its class, by attribute."""
    return {field.name: field.metadata["option"] for field in fields(section)}


def values_of(settings: Settings) -> dict[str, Any]:
    """The value of every key."""
    sections = [*filter(is_dataclass, vars(settings).values()), *settings.process_options]
    active = {
        option.key: getattr(section, name)
        for section in sections
        for name, option in options_of(section).items()
    }
    return table_of(settings).defaults | active | dict(settings.ignored)


def kind_of(option: Option) -> type[Any]:
    """The type of an option's value, or of each element of it."""
    return type(option.default[0] if option.size else option.default)


def members(option: Option) -> list[Any]:
    """Every value of a switch or a choice. Other options have no such list."""
    kind = kind_of(option)
    if kind is bool:
        return [False, True]
    return list(kind) if issubclass(kind, Enum) else []
