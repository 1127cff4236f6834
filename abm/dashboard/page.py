"""The page: controls on one side, and the two views on the other."""

from importlib import resources
from typing import Any

import solara
import solara.lab

from abm.batch.runner import Batch
from abm.dashboard.choices import Choices
from abm.dashboard.controls import Calendar, Save, Sliders
from abm.dashboard.outlook_view import OutlookView
from abm.dashboard.parts import alert, bullets, note, tag
from abm.dashboard.playback_view import PlaybackView
from abm.dashboard.rain_form import RainForm
from abm.dashboard.rain_upload import in_page_terms
from abm.model.assumptions import assumptions, cautions
from abm.model.scenario.root import Scenario
from abm.views import style
from abm.views.display import MARKS

_STYLE = resources.files("abm.dashboard").joinpath("page.css").read_text(encoding="utf-8")
_VIEWS = ("Try a strategy", "Watch the rats")
_launched: list[tuple[Scenario, Batch]] = []


def launch(scenario: Scenario, batch: Batch) -> None:
    """Set what every new page starts from. Solara calls `Page` without arguments."""
    _launched[:] = [(scenario, batch)]


@solara.component
def Layout(children: list[Any]) -> None:  # noqa: N802
    tag("div", *children, classes="mastomys")


@solara.component
def Page() -> None:  # noqa: N802
    original, batch = _launched[0]
    choices, choose = solara.use_state(Choices.starting_from(original))
    scenario = solara.use_memo(lambda: choices.scenario, [choices])
    view, set_view = solara.use_state(0)
    solara.use_effect(_set_colours, [])
    solara.Title("mastomys")
    solara.Style(_STYLE)
    tag("header", tag("h1", "Rats, maize and poison"), note(scenario.description))
    with tag("div", classes="columns"):
        with tag("aside"):
            with tag("div"):
                Calendar(choices, choose)
            with tag("div", classes="last-on-phones"):
                Sliders(choices, choose)
                RainForm(original, choices, choose)
                Save(choices)
        with tag("main"):
            with solara.v.Tabs(v_model=view, on_v_model=set_view):
                for name in _VIEWS:
                    solara.v.Tab(children=[name])
            with tag("div"):
                for caution in cautions(scenario):
                    # A box can settle only an uploaded file.
                    is_uploaded = choices.base is not original
                    alert(f"Warning: {in_page_terms(caution) if is_uploaded else caution}")
            if view == 0:
                OutlookView(scenario, batch)
            else:
                PlaybackView(scenario)
            with tag("div"):
                tag("h2", "Assumptions")
                bullets(assumptions(scenario), id="assumptions")
                note(MARKS)


def _set_colours() -> None:
    solara.lab.theme.themes.light.primary = style.BLUE
