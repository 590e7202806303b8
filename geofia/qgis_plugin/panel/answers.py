"""The buttons and fields that answer a question about a place or a road."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLineEdit, QShortcut, QWidget

from ..command.process import Event
from .widgets import button, column, row

Answered = Callable[[dict[str, str]], None]  # Takes the review table's columns, and their values.


def key_for(owner: QWidget, key: str, pressed: Callable[[], object]) -> None:
    """It works while the page has the keyboard, but not while a field is being typed in."""
    shortcut = QShortcut(QKeySequence(key), owner)
    shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    shortcut.activated.connect(pressed)


class _Form(QWidget):
    def __init__(self, answered: Answered) -> None:
        super().__init__()
        self._answered = answered
        self.fields: dict[str, QLineEdit] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(2)

    def _field(self, page: QWidget, key: str, title: str, name: str, hint: str, **also: str) -> None:
        field = self.fields[name] = QLineEdit()
        field.setPlaceholderText(hint)

        def send() -> None:
            if text := field.text().strip():
                self._answered({**also, name: text})
            else:
                field.setFocus()

        field.returnPressed.connect(send)
        self._form.addRow(f"{title} ({key})", row(field, button("Set", send)))
        key_for(page, key, lambda: field.isVisible() and field.setFocus())

    def clear(self) -> None:
        for field in self.findChildren(QLineEdit):
            field.clear()


class PlaceAnswers(_Form):
    def __init__(self, page: QWidget, answered: Answered) -> None:
        super().__init__(answered)
        self.buttons = {}
        for key, title, kind in (("H", "House", "detached_house"), ("S", "Shed", "unoccupied")):
            self.buttons[title] = button(f"{title} ({key})", partial(answered, {"type": kind}))
            key_for(page, key, partial(self._press, title))
        self._form.addRow(row(*self.buttons.values()))
        self._field(page, "F", "Flats", "count", "how many units", type="flat")
        self._field(page, "P", "People", "population", "how many are there")
        self._field(page, "L", "Plinth", "plinth", "its level")
        self._field(page, "E", "Exclude", "exclude", "the reason")
        self.kind, self._count, self._staff = QComboBox(), QLineEdit(), QLineEdit()
        self._staff.setPlaceholderText("staff")
        self.kind.currentIndexChanged.connect(self._ask_numbers)
        self._form.addRow(
            "Another type", column(row(self.kind, button("Set", self._other)), row(self._count, self._staff))
        )

    def _press(self, title: str) -> None:
        if self.isVisible():
            self.buttons[title].click()

    def offer(self, types: Sequence[Event]) -> None:
        for each in types[self.kind.count() :]:
            self.kind.addItem(each["name"].replace("_", " ").capitalize(), each)

    def _ask_numbers(self) -> None:
        kind = self.kind.currentData()
        self._count.setPlaceholderText(kind["counts"] or "")
        self._count.setVisible(bool(kind["counts"]))
        self._staff.setVisible(kind["staff"])

    def _other(self) -> None:
        numbers = {"count": self._count, "staff": self._staff}
        given = {
            name: field.text().strip()
            for name, field in numbers.items()
            if field.isVisible() and field.text()
        }
        self._answered({"type": self.kind.currentData()["name"], **given})


class RoadAnswers(_Form):
    def __init__(self, page: QWidget, answered: Answered) -> None:
        super().__init__(answered)
        self._field(page, "C", "Count", "aadt", "vehicles a day, both ways")
        self._field(page, "D", "Deck", "deck_level", "the bridge's level")
        self._field(page, "M", "Minutes", "hazard_minutes", "for which it is hazardous")
