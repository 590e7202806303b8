"""A Document as a Word file, in the house styles or in a firm's template."""

from geofia.rendering.docx.write import write_docx

__all__ = ["write_docx"]
