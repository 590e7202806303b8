"""The panel's plain parts. Users' text stays text in each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)


def label(text: str = "", bold: bool = False, larger: int = 0) -> QLabel:
    """It wraps, and never makes the panel wider."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(True)
    made.setMinimumWidth(40)
    font = made.font()
    font.setBold(bold)
    font.setPointSize(font.pointSize() + larger)
    made.setFont(font)
    return made


def button(text: str, pressed: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.clicked.connect(lambda *_: pressed())
    return made


def menu_button(text: str, fill: Callable[[QMenu], None]) -> QPushButton:
    """Its menu is filled as it opens."""
    made = QPushButton(text)
    menu = QMenu(made)

    def refill() -> None:
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    made.setMenu(menu)
    return made


def choice(menu: QMenu, text: str, chosen: Callable[[], object]) -> None:
    menu.addAction(text.replace("&", "&&")).triggered.connect(lambda *_: chosen())


def row(*parts: QWidget) -> QWidget:
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part)
    return made


def column(*parts: QWidget, inside: QWidget | None = None) -> QWidget:
    made = inside or QWidget()
    layout = QVBoxLayout(made)
    if inside is None:
        layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part)
    return made


def filler() -> QWidget:
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
    return made


def scrolling(page: QWidget) -> QScrollArea:
    made = QScrollArea()
    made.setWidgetResizable(True)
    made.setFrameShape(QFrame.Shape.NoFrame)
    made.setWidget(page)
    return made


class Notes(QTextBrowser):
    """Paragraphs, each with an optional lead in bold."""

    def __init__(self, least_height: int = 90) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.setMinimumHeight(least_height)

    def say(self, paragraphs: Iterable[tuple[str, str]]) -> None:
        def safe(text: str) -> str:
            return escape(text).replace("\n", "<br>")

        self.setHtml(
            "".join(
                f'<p style="margin:0 0 5px 0"><b>{safe(lead)}</b> {safe(text)}</p>'
                for lead, text in paragraphs
            )
        )
