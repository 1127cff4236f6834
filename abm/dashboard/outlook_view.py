"""The view that redraws what a strategy earns whenever a control moves."""

import threading
import time

import solara
import solara.lab

from abm.batch.runner import Batch
from abm.dashboard.outlook import Outlook, look_ahead
from abm.dashboard.parts import alert, bullets, figure, note, tag
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.views.curves import BRACKETS

_PROGRESS_SECONDS = 0.5


@solara.component
def OutlookView(scenario: Scenario, batch: Batch) -> None:  # noqa: N802
    # A dragged slider starts many tasks. They queue here, and all but the last give up.
    turn = solara.use_memo(threading.Lock, [])

    def compute() -> Outlook | InputError | None:
        told = time.monotonic()

        def carry_on(done: float) -> bool:
            nonlocal told
            if task.is_current() and time.monotonic() > told + _PROGRESS_SECONDS:
                told, task.progress = time.monotonic(), 100 * done
            return bool(task.is_current())

        with turn:
            try:
                return look_ahead(scenario, batch, carry_on) if task.is_current() else None
            except InputError as error:
                return error

    task = solara.lab.use_task(compute, dependencies=[scenario])
    solara.use_effect(lambda: lambda: task.cancel() if task.pending else None, [])
    shown = solara.use_ref(None)  # the last outlook stays, dimmed, until the next is ready
    if task.finished:
        shown.current = task.value
    outlook = shown.current
    with tag("div", id="outlook", **{"aria-busy": str(not task.finished).lower()}):
        with tag("div", classes="progress"):
            solara.ProgressLinear(False if task.finished else task.progress or True)
        if isinstance(outlook, InputError):
            alert(str(outlook))
        elif outlook is None:
            note("Running the replicates.")
        else:
            _show(outlook)


def _show(outlook: Outlook) -> None:
    tag("h2", outlook.title)
    with tag("div", classes="headlines", **{"aria-live": "polite"}):
        for name, title, value, unit, interval, meaning in outlook.headlines:
            amount = tag("p", tag("strong", value), tag("span", f" {unit}", classes="note"))
            tag("div", tag("h3", title), amount, note(interval), note(meaning), id=name)
    with tag("div", classes="third-on-phones"):
        figure(outlook.picture, "distribution")
        bullets([BRACKETS, *outlook.notes], classes="note")
