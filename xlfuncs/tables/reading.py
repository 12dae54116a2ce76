"""What the user said about how to read tables, and a record of what of that was followed."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from solver.base import InputError


def same_header(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


@dataclass(frozen=True)
class Reading:
    """``--map`` and ``--decimal``. Columns of the ``unwanted`` fields are left unused, whatever is in them."""

    mapping: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    unwanted: Collection[str] = ()
    has_history: bool = False
    #: The headers of ``mapping`` that have been seen, and that have been followed; those of ``--where`` that were seen.
    seen: set[str] = field(default_factory=set)
    followed: set[str] = field(default_factory=set)
    filtered: set[str] = field(default_factory=set)

    def target(self, header: str) -> str | None:
        for said, name in self.mapping.items():
            if same_header(said, header):
                self.seen.add(said)
                return name
        return None

    def obeyed(self, headers: Iterable[str]) -> None:
        self.followed.update(said for header in headers for said in self.mapping if same_header(said, header))

    def refuse_unfollowed(self) -> None:
        """A ``--map`` is obeyed or refused, never dropped."""
        for header, name in self.mapping.items():
            if header not in self.seen:
                raise InputError(f'--map "{header}={name}" matches no header; check its spelling, or leave it out.')
            if header not in self.followed and name.lower() != "ignore" and name not in self.unwanted:
                raise InputError(
                    f'--map "{header}={name}" cannot be followed: the table with that header has no use for {name}.'
                )
