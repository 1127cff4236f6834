"""The view that plays the Mesa model."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

import solara

from abm.dashboard.frames import Frame, frame_of
from abm.dashboard.parts import alert, button, figure, note, table, tag
from abm.dashboard.playback import Playback
from abm.dashboard.rat_map import RatMap
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.studies.common.areas import matrix_omissions
from abm.views.phrases import hectares

_MONTH_SECONDS = 0.3
_SETTLE_SECONDS = 0.15  # so that a dragged slider does not build a model at every stop


class Player:
    """Owns a playback, on a thread of its own. Buttons only say how far it should go."""

    def __init__(
        self, scenario: Scenario, replicate: int, show: Callable[[Frame | InputError], None]
    ) -> None:
        self._scenario, self._replicate, self._show = scenario, replicate, show
        self._orders = threading.Condition()
        self._months_owed, self._is_playing, self._is_stopped = 0, False, False

    def start(self) -> Callable[[], None]:
        """Returns the function that stops it."""
        threading.Thread(target=self._run, daemon=True).start()
        return self.stop

    def stop(self) -> None:
        with self._orders:
            self._is_stopped = True
            self._orders.notify()

    def order(self, *, months: int = 0, playing: bool = False) -> None:
        with self._orders:
            self._months_owed += months
            self._is_playing = playing
            self._orders.notify()

    def _run(self) -> None:
        time.sleep(_SETTLE_SECONDS)
        try:
            if not self._is_stopped:
                with closing(Playback(self._scenario, self._replicate)) as playback:
                    self._play(playback)
        except InputError as error:
            if not self._is_stopped:
                self._show(error)

    def _play(self, playback: Playback) -> None:
        rat_map = RatMap(self._scenario.landscape)
        while True:
            due = time.monotonic() + _MONTH_SECONDS
            frame = frame_of(playback, rat_map)
            if not self._is_stopped:
                self._show(frame)
            if frame.is_over or not (months := self._next_months(due)):
                return
            for _ in range(months):
                playback.step()

    def _next_months(self, due: float) -> int:
        """Wait for an order. No months means stop."""

        def is_called() -> bool:
            return self._is_stopped or self._months_owed > 0

        with self._orders:
            self._orders.wait_for(is_called, due - time.monotonic())
            self._orders.wait_for(lambda: is_called() or self._is_playing)
            months, self._months_owed = self._months_owed, 0
            return 0 if self._is_stopped else months or 1


@solara.component
def PlaybackView(scenario: Scenario) -> None:  # noqa: N802
    replicate, set_replicate = solara.use_state(0)
    restarts, set_restarts = solara.use_state(0)
    (shown_by, frame), set_shown = solara.use_state((None, None))
    playing, set_playing = solara.use_state(None)  # the player that was told to play
    player: Player = solara.use_memo(
        lambda: Player(scenario, replicate, lambda frame: set_shown((player, frame))),
        [scenario, replicate, restarts],
    )
    solara.use_effect(player.start, [player])
    is_ready = shown_by is player
    is_over = is_ready and (isinstance(frame, InputError) or frame.is_over)
    is_playing = playing is player and not is_over

    def order(months: int = 0, play: bool = False) -> None:
        set_playing(player if play else None)
        player.order(months=months, playing=play)

    with tag("div", classes="progress"):
        solara.ProgressLinear(not is_ready)
    name, area = scenario.strategies[0].name, hectares(scenario.area_ha)
    tag("h2", f"'{name}' on {area}: replicate {replicate} of the Mesa model")
    with tag("div", classes="buttons"):
        label = "Pause" if is_playing else "Play"
        button(label, lambda: order(play=not is_playing), color="primary", disabled=is_over)
        button("Next month", lambda: order(1), disabled=is_over)
        button("Next year", lambda: order(12), disabled=is_over)
        button("Start again", lambda: set_restarts(restarts + 1))
        button("Next replicate", lambda: set_replicate(replicate + 1))
    with tag("div", id="playback", **{"aria-busy": str(not is_ready).lower()}):
        if isinstance(frame, InputError):
            alert(str(frame))
        elif frame is None:
            note("Running the burn-in.")
        else:
            tag("p", tag("b", f"{frame.moment.date}. "), frame.moment.news, id="moment")
            with tag("div", classes="pictures"):
                figure(frame.fields, "fields")
                figure(frame.curves, "curves")
            table(frame.females, "females")
            for sentence in matrix_omissions(scenario):
                note(sentence)
