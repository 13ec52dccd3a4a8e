"""The study as one HTML file, which loads nothing and runs nothing."""

import base64
import math

import jinja2
import numpy as np

from reviewer.learning.analysis.effects import ALPHA
from reviewer.learning.analysis.plots import plots_of
from reviewer.learning.analysis.results import Results
from reviewer.learning.analysis.structure import NEIGHBOURS
from reviewer.learning.analysis.tables import shown, tables_of
from reviewer.report.document import printable
from reviewer.storage import resources_folder
from reviewer.version import DISCLAIMER, PRODUCT, VERSION
from reviewer.wording import counted, spoken_duration


def page_of(results: Results) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources_folder() / "analysis"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "counted": counted,
        "duration": spoken_duration,
        "shown": lambda cell: printable(shown(cell)),
    }
    tests = int(np.isfinite(results.windows.p).sum())
    page = environment.get_template("study.html").render(
        results=results,
        plots=plots_of(results),
        tables=tables_of(results),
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
