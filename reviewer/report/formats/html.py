"""Renders a document as one HTML file, which loads no other file and runs no script."""

import base64

import jinja2

from reviewer.progress import Progress, ignore_progress
from reviewer.report.document import (
    COLOURS,
    FOOTER,
    MARGIN_MM,
    Document,
    printable_text,
)
from reviewer.report.figures.raster import render_pictures
from reviewer.report.letterhead import logo_size_mm
from reviewer.storage import resources_folder


def render(document: Document, progress: Progress = ignore_progress) -> bytes:
    """Return the document as an HTML file in UTF-8, with its pictures embedded as PNG."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources_folder() / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "class_name": lambda block: type(block).__name__,
        "text": printable_text,
        "drawn": render_pictures(document, progress).get,
        "inline": lambda png: f"data:image/png;base64,{base64.b64encode(png).decode()}",
        "logo_size_mm": logo_size_mm,
    }
    template = environment.get_template("report.html")
    page = template.render(document=document, colours=COLOURS, footer=FOOTER, margin_mm=MARGIN_MM)
    return page.encode()
