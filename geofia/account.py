"""What came in equals what was used, plus what was set aside with a reason."""

from dataclasses import dataclass

from geofia.warnings import counted


@dataclass(frozen=True)
class Account:
    file: str  # Its name, without the folder.
    noun: str  # What is counted, in the singular: row, feature, column, sheet, cell, point.
    read: int
    set_aside: tuple[tuple[str, int], ...] = ()  # Each reason, such as "hidden", and how many.

    @property
    def used(self) -> int:
        return self.read - sum(count for _, count in self.set_aside)

    @property
    def words(self) -> str:
        """'survey.csv: 12 rows read, 10 used; 2 matched no place.'"""
        aside = "".join(f"; {count:,} {reason}" for reason, count in self.set_aside if count)
        return f"{self.file}: {counted(self.read, self.noun)} read, {self.used:,} used{aside}."
