"""An algorithm's settings: its defaults, changed by a YAML file or a mapping."""

import dataclasses
import difflib
import math
import os
from collections.abc import Iterator, Mapping
from typing import Any

from routewarp.formats.bounded_yaml import read_values
from routewarp.model.errors import InputError

Config = str | os.PathLike[str] | Mapping[str, Any] | None


def setting(
    default: Any,
    least: float | None = None,
    most: float = math.inf,
    choices: tuple[str, ...] = (),
    not_below: str | None = None,
) -> Any:
    """A field with a range. A number with no `least` must be above zero; `not_below` names another field."""
    limits = {"least": least, "most": most, "choices": choices, "not_below": not_below}
    return dataclasses.field(default=default, metadata=limits)


def read_config(config: Config) -> tuple[str, dict[str, Any]]:
    if config is None or isinstance(config, Mapping):
        return "config", dict(config or {})
    values = read_values(config)
    if not isinstance(values, dict | None):
        raise InputError(f"{config} must hold lines such as `name: value`")
    return str(config), values or {}


def _checked(field: dataclasses.Field, value: Any) -> Any:
    default, least, most = field.default, field.metadata.get("least"), field.metadata.get("most", math.inf)
    if isinstance(default, bool | str):
        choices = field.metadata.get("choices") or (True, False)
        if type(value) is not type(default) or value not in choices:
            raise ValueError("one of " + ", ".join(str(choice).lower() for choice in choices))
        return value
    whole = isinstance(default, int)
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # PyYAML leaves 1e-3 as text.
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    in_range = (number > 0 if least is None else number >= least) and number <= most and math.isfinite(number)
    if not in_range or (whole and not number.is_integer()):
        limits = ("above 0" if least is None else f"from {least:g}") + (f" up to {most:g}" if most < math.inf else "")
        raise ValueError(f"a {'whole ' * whole}number {limits}")
    return int(number) if whole else number


def _crossed(settings: Any) -> Iterator[str]:
    for field in dataclasses.fields(settings):
        if lower := field.metadata.get("not_below"):
            low, high = getattr(settings, lower), getattr(settings, field.name)
            if low > high:
                yield f"{lower}, {low:g}, is above {field.name}, {high:g}"


def load_settings(kind: Any, algorithm: str, config: Config) -> Any:
    source, values = read_config(config)
    meant_for = values.pop("algorithm", algorithm)
    if meant_for != algorithm:
        raise InputError(f"{source} has settings for {meant_for}, but the algorithm is {algorithm}; see --algorithm")
    fields, faults = {field.name: field for field in dataclasses.fields(kind)}, []
    for name, value in values.items():
        if name not in fields:
            nearest = difflib.get_close_matches(str(name), fields, 1)
            hint = f"did you mean {nearest[0]}?" if nearest else f"it has {', '.join(fields) or 'none'}"
            faults.append(f"{source}: {algorithm} has no setting {name}; {hint}")
            continue
        try:
            values[name] = _checked(fields[name], value)
        except ValueError as wanted:
            faults.append(f"{source}: {name} must be {wanted}, not {value!r}")
    if faults := faults or [f"{source}: {fault}" for fault in _crossed(kind(**values))]:
        raise InputError("\n".join(faults))
    return kind(**values)
