"""Plays a replicate in the background, so that the page stays alive."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

from abm.dashboard.frames import Frame, frame_of
from abm.dashboard.playback import Playback
from abm.dashboard.rat_map import RatMap
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.views.phrases import counted

_MONTH_SECONDS = 0.3
_SETTLE_SECONDS = 0.15  # so that a dragged slider does not build a model at every stop


class Player:
    """Owns a playback, on a thread of its own. Buttons only say how far it should go.

    `tell` is given a sentence on the work in hand, which the next call of `show` ends.
    """

    def __init__(
        self,
        scenario: Scenario,
        replicate: int,
        show: Callable[[Frame | InputError], None],
        tell: Callable[[str], None],
    ) -> None:
        self._scenario, self._replicate, self._show, self._tell = scenario, replicate, show, tell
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
            self._advance(playback, months)

    def _advance(self, playback: Playback, ordered: int) -> None:
        months, told = min(ordered, playback.months_left), 0.0
        for done in range(months):
            if self._is_stopped:
                return
            if not self._is_playing and time.monotonic() > told + _MONTH_SECONDS:
                self._tell(f"Playing {counted(months, 'month')}: {done} done.")
                told = time.monotonic()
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
