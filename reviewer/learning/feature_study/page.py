"""Renders the feature study as one HTML file, which loads no other file and runs no script."""

import base64
import math

import jinja2
import numpy as np

from reviewer.learning.feature_study.effects import ALPHA
from reviewer.learning.feature_study.plots import draw_plots
from reviewer.learning.feature_study.results import FeatureStudy
from reviewer.learning.feature_study.structure import NEIGHBOURS
from reviewer.learning.feature_study.tables import build_tables, format_cell
from reviewer.report.document import printable_text
from reviewer.storage import resources_folder
from reviewer.version import DISCLAIMER, PRODUCT, VERSION
from reviewer.wording import format_count, format_duration


def render_html(results: FeatureStudy) -> bytes:
    """Return the page in UTF-8, with its plots and CSV files embedded."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources_folder() / "analysis"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "format_count": format_count,
        "format_duration": format_duration,
        "format_cell": lambda cell: printable_text(format_cell(cell)),
    }
    test_count = int(np.isfinite(results.window_tests.p).sum())
    page = environment.get_template("study.html").render(
        results=results,
        plots=draw_plots(results),
        tables=build_tables(results),
        alpha=ALPHA,
        neighbours=NEIGHBOURS,
        test_count=test_count,
        significant_over_windows=int((results.window_tests.corrected_p < ALPHA).sum()),
        significant_across_people=int((results.people_tests_by_channel.corrected_p < ALPHA).sum()),
        significant_features=int((results.people_tests.corrected_p < ALPHA).sum()),
        min_people_for_features=_min_people(len(results.sample.features)),
        min_people_for_channels=_min_people(test_count),
        footer=f"{PRODUCT} {VERSION}. {DISCLAIMER}",
    )
    return page.encode(errors="replace")


def _min_people(test_count: int) -> int:
    """Return how many people it takes for one of so many signed-rank tests to be significant.

    The smallest possible p-value, when all of n people agree, is 2 / 2**n.
    """
    return math.floor(math.log2(2 * test_count / ALPHA)) + 1
