"""Numbers the places of a request: by their index if it has matrices, and else by their coordinates."""

from routewarp.formats.vroom import fields
from routewarp.formats.vroom.fields import Fields
from routewarp.formats.vroom.request import Location
from routewarp.model.errors import InputError


class Places:
    def __init__(self, has_matrices: bool) -> None:
        self._has_matrices = has_matrices
        self.first: dict[object, Location] = {}

    def find(self, entry: Fields, key: str) -> Location | None:
        """What `key` and `key_index` say, if the entry has either."""
        index_key = f"{key}_index"
        index, point = entry.get(index_key, fields.whole), entry.get(key, fields.point)
        if index is None and point is None:
            return None
        if self._has_matrices and index is None:
            raise InputError(f"{entry.name} lacks {index_key}, which a request with matrices needs")
        if index is not None and not self._has_matrices:
            raise InputError(f"{entry.name} has {index_key}, but the request has no matrices")
        location = Location(len(self.first), index, point, entry.path_to(key))
        return location._replace(place=self.first.setdefault(point if index is None else index, location).place)

    def need(self, entry: Fields, key: str) -> Location:
        if location := self.find(entry, key):
            return location
        raise InputError(f"{entry.name} lacks {key}{'_index' * self._has_matrices}")
