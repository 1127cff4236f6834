"""The view that plays the Mesa model."""

import re

import solara

from abm.dashboard.choices import Choices
from abm.dashboard.frames import Frame
from abm.dashboard.parts import alert, button, figure, note, table, tag
from abm.dashboard.player import Player
from abm.dashboard.rat_map import Spot
from abm.model.errors import InputError
from abm.studies.common.areas import matrix_omissions
from abm.views.phrases import hectares


@solara.component_vue("named_map.vue")
def _NamedMap(address: str, caption: str, fields: list[Spot], found: int = -1) -> None:  # noqa: N802
    """`found` is the field that the user has picked out, if any."""


@solara.component
def PlaybackView(choices: Choices, is_shown: bool) -> None:  # noqa: N802
    scenario = solara.use_memo(lambda: choices.scenario, [choices])
    replicate, set_replicate = solara.use_state(0)
    slip, set_slip = solara.use_state("")
    restarts, set_restarts = solara.use_state(0)
    (shown_by, frame, work), set_shown = solara.use_state((None, None, ""))
    playing, set_playing = solara.use_state(None)  # the player that was told to play
    player: Player = solara.use_memo(
        lambda: Player(
            scenario,
            replicate,
            show=lambda frame: set_shown((player, frame, "")),
            tell=lambda work: set_shown(lambda now: (*now[:2], work)),
        ),
        [choices, replicate, restarts],
    )
    solara.use_effect(player.start, [player])
    is_ready = shown_by is player
    is_over = is_ready and (isinstance(frame, InputError) or frame.is_over)
    is_playing = playing is player and not is_over
    if not is_ready:
        work = "Running the burn-in."

    def order(months: int = 0, play: bool = False) -> None:
        set_playing(player if play else None)
        player.order(months=months, playing=play)

    def choose_replicate(typed: str) -> None:
        if re.fullmatch(r"\s*[0-9]{1,9}\s*", typed):
            set_slip("")
            set_replicate(int(typed))
        else:
            set_slip("A replicate is a whole number, from 0 to 999999999.")

    solara.use_effect(order, [is_shown])  # leaving the view pauses it
    with tag("div", id="watching", classes="" if is_shown else "hidden"):
        with tag("div", classes="progress"):
            solara.ProgressLinear(bool(work))
        name, area = scenario.strategies[0].name, hectares(scenario.area_ha)
        tag("h2", f"'{name}' on {area}: replicate {replicate} of the Mesa model")
        with tag("div", classes="buttons"):
            label = "Pause" if is_playing else "Play"
            button(label, lambda: order(play=not is_playing), color="primary", disabled=is_over)
            button("Next month", lambda: order(1), disabled=is_over)
            button("Next year", lambda: order(12), disabled=is_over)
            button("Start again", lambda: set_restarts(restarts + 1))
            button("Next replicate", lambda: choose_replicate(str(replicate + 1)))
            solara.InputText(
                "Replicate", str(replicate), choose_replicate, dense=True, hide_details=True
            )
        tag("p", work or slip, id="work", classes="note", role="status")
        with tag("div", id="playback", **{"aria-busy": str(bool(work)).lower()}):
            if isinstance(frame, InputError):
                alert(str(frame))
            elif frame is not None:
                _show(frame, matrix_omissions(scenario))


def _show(frame: Frame, omissions: list[str]) -> None:
    tag("p", tag("b", f"{frame.moment.date}. "), frame.moment.news, id="moment")
    with tag("div", classes="pictures"):
        _NamedMap(address=frame.fields.address, caption=frame.fields.caption, fields=frame.spots)
        with tag("div"):
            figure(frame.curves, "curves")
            tag("div", *(note(sentence) for sentence in omissions), id="omissions")
    with tag("div", classes="third-on-phones"):
        table(frame.females, "females")
