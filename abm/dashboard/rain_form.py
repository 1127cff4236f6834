"""The form that takes a rain file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import solara

from abm.dashboard.choices import Choices
from abm.dashboard.controls import Choose
from abm.dashboard.parts import alert, button, note, tag
from abm.dashboard.rain_upload import Upload, choices_of, with_uploaded_rain, yearly_mm
from abm.dashboard.wording import label_of
from abm.files.text import MAX_FILE_BYTES
from abm.model.errors import InputError
from abm.model.scenario.climate import READING_KEYS
from abm.model.scenario.root import Scenario


@solara.component_vue("file_chooser.vue")
def FileChooser(label: str, most_bytes: int, event_chosen: Callable[..., None]) -> None:  # noqa: N802
    """Solara's own takes only a dropped file, and cannot be used from the keyboard."""


@solara.component
def RainForm(original: Scenario, choices: Choices, choose: Choose) -> None:  # noqa: N802
    upload, set_upload = solara.use_state(None)
    reading, set_reading = solara.use_state({})
    problem, set_problem = solara.use_state("")
    in_use, set_in_use = solara.use_state((None, {}))  # the last upload and reading that worked

    def read(file: Upload | None, options: dict[str, Any]) -> None:
        set_upload(file)
        set_reading(options)
        try:
            base = with_uploaded_rain(original, file, options) if file else original
        except InputError as error:
            set_problem(str(error))
        else:
            set_problem("")
            set_in_use((file, options))
            choose(lambda now: replace(now, base=base))

    def receive(file: dict[str, Any], buffers: Sequence[Any] = ()) -> None:
        if buffers:
            read(Upload(file["name"], bytes(buffers[0])), {})
            return
        cause = "cannot be read"
        if file["size"] > MAX_FILE_BYTES:
            cause = f"larger than the limit of {MAX_FILE_BYTES // 10**6} MB"
        set_upload(None)
        set_problem(f"{file['name']}: {cause}.")

    def settle(key: str, value: str | None) -> None:
        read(upload, reading | {key: value})

    def dismiss() -> None:
        set_upload(in_use[0])
        set_reading(in_use[1])
        set_problem("")

    tag("h2", "Rain")
    tag("p", _described(choices.base), id="rain-in-use")
    FileChooser(label="Choose or drop a rain file", most_bytes=MAX_FILE_BYTES, event_chosen=receive)
    with tag("div"):  # always there, so that the boxes below are not rebuilt and keep the focus
        if problem:
            alert(problem, has_boxes=True)
            note("The rain in use has not changed.")
            button("Dismiss", dismiss, small=True, classes=["dismiss"])
    if upload:
        doubts = problem or " ".join(choices.base.rain.warnings)
        note(f"How to read {upload.name}, where it does not say:")
        with tag("div", classes="reading"):
            for key in READING_KEYS:
                is_asked = re.search(rf"\brain\.{key}\b", doubts) is not None
                _box(key, reading.get(key), partial(settle, key), is_asked)
    if choices.base is not original:
        button("Back to the first rain", partial(read, None, {}), small=True)


def _box(key: str, value: str | None, on_value: Callable[[Any], None], is_asked: bool) -> None:
    look = {"label": label_of(key), "error": is_asked, "dense": True, "hide_details": True}
    if choices := choices_of(key):
        solara.v.Select(v_model=value, on_v_model=on_value, items=choices, clearable=True, **look)
    else:
        solara.InputText(value=value or "", on_value=on_value, **look)


def _described(scenario: Scenario) -> str:
    source = scenario.rain.source or "As given in the scenario"
    return f"{source}. Mean: {yearly_mm(scenario):,.0f} mm a year."
