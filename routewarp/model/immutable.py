"""A base for objects that are checked once, when they are made."""

from typing import Any


class Immutable:
    """Refuses assignment once the constructor has called `_freeze`."""

    _frozen = False

    def _freeze(self) -> None:
        self._frozen = True

    def __setattr__(self, name: str, value: Any) -> None:
        if self._frozen:
            raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")
        super().__setattr__(name, value)
