"""The study as one HTML file, which loads nothing and runs nothing."""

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
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources_folder() / "analysis"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "counted": format_count,
        "duration": format_duration,
        "shown": lambda cell: printable_text(format_cell(cell)),
    }
    tests = int(np.isfinite(results.windows.p).sum())
    page = environment.get_template("study.html").render(
        results=results,
        plots=draw_plots(results),
        tables=build_tables(results),
        alpha=ALPHA,
        neighbours=NEIGHBOURS,
        tests=tests,
        passed_over_windows=int((results.windows.corrected < ALPHA).sum()),
        passed_across_people=int((results.people_by_channel.corrected < ALPHA).sum()),
        features_that_hold=int((results.people.corrected < ALPHA).sum()),
        people_for_features=_fewest_people(len(results.sample.features)),
        people_for_channels=_fewest_people(tests),
        footer=f"{PRODUCT} {VERSION}. {DISCLAIMER}",
    )
    return page.encode(errors="replace")


def _fewest_people(tests: int) -> int:
    """For one of that many signed-rank tests to pass: if all of n agree, p is 2 in 2 to the n."""
    return math.floor(math.log2(2 * tests / ALPHA)) + 1
