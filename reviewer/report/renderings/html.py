"""A document as one HTML file, which loads nothing and runs nothing."""

import base64

import jinja2

from reviewer.progress import Progress, unwatched
from reviewer.report.document import COLOURS, FOOTER, MARGIN_MM, Document, printable
from reviewer.report.figures.raster import pictures_of
from reviewer.report.letterhead import logo_size_mm
from reviewer.storage import resources_folder


def render(document: Document, progress: Progress = unwatched) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources_folder() / "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "text": printable,
        "drawn": pictures_of(document, progress).get,
        "inline": lambda png: f"data:image/png;base64,{base64.b64encode(png).decode()}",
        "logo_size_mm": logo_size_mm,
    }
    template = environment.get_template("report.html")
    page = template.render(document=document, colours=COLOURS, footer=FOOTER, margin_mm=MARGIN_MM)
    return page.encode()
