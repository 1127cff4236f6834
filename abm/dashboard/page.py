"""The page: controls on one side, and the two views on the other."""

from collections.abc import Callable, Sequence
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
from abm.model.assumptions import assumptions, cautions
from abm.model.scenario.root import Scenario
from abm.views import style
from abm.views.display import MARKS
from abm.views.phrases import listing

_STYLE = resources.files("abm.dashboard").joinpath("page.css").read_text(encoding="utf-8")
_VIEWS = ("Try a strategy", "Watch the rats")
_launched: list[tuple[Scenario, Batch, Sequence[str]]] = []


def launch(scenario: Scenario, batch: Batch, behaviours: Sequence[str]) -> None:
    """Set what every new page starts from. Solara calls `Page` without arguments."""
    _launched[:] = [(scenario, batch, behaviours)]


@solara.component_vue("tabs.vue")
def _Tabs(names: list[str], chosen: int, on_chosen: Callable[[int], None]) -> None:  # noqa: N802
    """Vuetify's own ignore the arrow keys."""


@solara.component
def Layout(children: list[Any]) -> None:  # noqa: N802
    tag("div", *children, classes="mastomys")


@solara.component
def Page() -> None:  # noqa: N802
    original, batch, behaviours = _launched[0]
    choices, choose = solara.use_state(Choices.starting_from(original))
    scenario = solara.use_memo(lambda: choices.scenario, [choices])
    view, set_view = solara.use_state(0)
    watched = solara.use_ref(None)  # a hidden playback keeps its place, and is not built again
    if view == 1:
        watched.current = choices.for_playback
    solara.use_effect(_set_colours, [])
    solara.Title("mastomys")
    solara.Style(_STYLE)
    with tag("header"):
        tag("h1", "Rats, maize and poison")
        note(scenario.description)
        if names := list(scenario.behaviours or ()):
            kind = "behaviour" if len(names) == 1 else "behaviours"
            text = f"In both views, whole rats have the {kind} {listing(names)} [assumed]."
            tag("p", text, id="behaviours")
    with tag("div", classes="columns"):
        with tag("aside"):
            with tag("div"):
                Calendar(choices, choose)
            with tag("div", classes="second-on-phones"):
                Sliders(choices, choose)
            with tag("div", classes="last-on-phones"):
                RainForm(original, choices, choose)
                Save(choices, behaviours)
        with tag("main"):
            _Tabs(names=list(_VIEWS), chosen=view, on_chosen=set_view)
            with tag("div"):
                for caution in cautions(scenario):
                    alert(f"Warning: {caution}", has_boxes=choices.base is not original)
            with tag("div", id="view", role="tabpanel", **{"aria-labelledby": f"tab-{view}"}):
                if watched.current:
                    PlaybackView(watched.current, is_shown=view == 1)
                if view == 0:
                    OutlookView(scenario, batch)
            with tag("div", classes="third-on-phones"):
                tag("h2", "Assumptions")
                bullets(assumptions(scenario), id="assumptions")
                note(MARKS)


def _set_colours() -> None:
    solara.lab.theme.themes.light.primary = style.BLUE
