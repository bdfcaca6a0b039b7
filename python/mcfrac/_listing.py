"""A definition that is written out from a Python list. Its errors name a member, since nobody sees its lines."""

import re
from typing import NamedTuple

from . import _native
from ._errors import DefinitionError


class Listing(NamedTuple):
    """The members, each on a line of its own, between a head and a tail."""

    noun: str
    members: list[str]
    head: str = "["
    tail: str = "]"

    def read(self, name: str, edge_order: str | None = None) -> _native.Algorithm:
        text = self.head + "\n" + ",\n".join(self.members) + self.tail
        try:
            if (self.noun, self.head) == ("edge", "["):
                return _native.Algorithm.edges(text, name, edge_order)
            return _native.Algorithm.parse(text, name, (None, None, False, []))
        except DefinitionError as error:
            raise DefinitionError(self._placed(str(error))) from None

    def _placed(self, message: str) -> str:
        place = re.match(r"line (\d+), column \d+: ", message)
        if place is None:
            return message
        line, cause = int(place[1]) - 1, message[place.end() :]
        if line == 0:
            return f"the cone: {cause}" if "cones" in self.head else cause
        for index, member in enumerate(self.members):
            line -= 1 + member.count("\n")
            if line <= 0:
                return f"{self.noun} {index}: {cause}"
        return cause
