"""What became of the readings that were offered to the store."""

from dataclasses import dataclass

_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Tally:
    """Each reading is counted once: as stored, replaced, repeated, conflicting or missing."""

    stored: int = 0
    replaced: int = 0
    repeated: int = 0
    conflicting: int = 0
    missing: int = 0
    refused: int = 0  # rows and messages
    unmapped: frozenset[str] = frozenset()  # columns that are stored but that no sensor reads
    warnings: tuple[str, ...] = ()

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.stored + other.stored,
            self.replaced + other.replaced,
            self.repeated + other.repeated,
            self.conflicting + other.conflicting,
            self.missing + other.missing,
            self.refused + other.refused,
            self.unmapped | other.unmapped,
            tuple(dict.fromkeys(self.warnings + other.warnings))[:_MOST_WARNINGS],
        )

    def __str__(self) -> str:
        counts = [f"{self.stored:,} stored"]
        counts += [f"{self.replaced:,} replaced"] if self.replaced else []
        counts += [f"{self.repeated:,} repeated", f"{self.missing:,} missing"]
        counts += [f"{self.conflicting:,} conflicting", f"{len(self.unmapped):,} unmapped channels"]
        return ", ".join([*counts, f"{self.refused:,} refused"])
