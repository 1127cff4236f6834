"""Month toggles, sliders, and saving."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import solara

from abm.dashboard.choices import Choices, Slider
from abm.dashboard.parts import button, note, tag
from abm.files.scenarios import to_toml
from abm.model.behaviours.shipped import SHIPPED
from abm.model.months import MONTHS
from abm.views.phrases import counted, hectares

Choose = Callable[[Callable[[Choices], Choices]], None]  # takes a change to make
SAVED_NAME = "dashboard.toml"


@solara.component
def Calendar(choices: Choices, choose: Choose) -> None:  # noqa: N802
    def toggle(month: int) -> None:
        choose(lambda now: now.toggled(month))

    tag("h2", "Months to poison")
    with tag("div", classes="months", role="group", **{"aria-label": "Months to poison"}):
        for month, name in enumerate(MONTHS):
            is_on = month in choices.months
            button(
                name,
                partial(toggle, month),
                color="primary" if is_on else None,
                attributes={"aria-pressed": str(is_on).lower()},
            )
    listed = {strategy.name: strategy for strategy in choices.base.strategies}

    def pick(name: str | None) -> None:
        if name in listed:
            choose(lambda now: replace(now, strategy=listed[name]))

    if len(listed) > 1:
        current = choices.strategy.name if choices.strategy in listed.values() else None
        solara.Select("The scenario's strategies", list(listed), current, pick)
    if choices.other_controls:
        note(f"The toggles set only poison, and keep: {'; '.join(choices.other_controls)}.")
    if not choices.is_calendar:
        note("Toggling a month drops this strategy's conditions on poison, and its single fields.")
    if own := sum(field.poison is not None for field in choices.base.landscape):
        note(f"The toggles do not reach {counted(own, 'field')} whose policy the scenario sets.")


@solara.component_vue("slider.vue")
def _Slider(  # noqa: N802
    name: str, label: str, unit: str, values: list[str], stop: int, on_stop: Callable[[int], None]
) -> None:
    """Vuetify's own would tell a screen reader the number of its stop, not the value."""


@solara.component
def Sliders(choices: Choices, choose: Choose) -> None:  # noqa: N802
    def slide(slider: Slider, stop: int) -> None:
        choose(lambda now: now.slid(slider.key, slider.stops[stop]))

    if choices.base.has_fields:
        fields = choices.base.landscape
        note(f"Area: {hectares(choices.base.area_ha)}, in {counted(len(fields), 'field')}.")
    with tag("div", classes="sliders"):
        for slider in choices.sliders:
            _Slider(
                name=slider.key,
                label=slider.label,
                unit=slider.unit,
                values=[f"{value:,.10g}" for value in slider.stops],
                stop=slider.stops.index(choices.value(slider.key)),
                on_stop=partial(slide, slider),
            )


@solara.component
def Save(choices: Choices, behaviours: Sequence[str]) -> None:  # noqa: N802
    """`behaviours` are as they were typed. A scenario holds no code, so the command names it."""
    content = solara.use_memo(lambda: lambda: to_toml(choices.scenario), [choices])
    with solara.FileDownload(content, SAVED_NAME):
        solara.Button("Save the scenario", depressed=True)
    command = f"mastomys compare {SAVED_NAME}"
    for each in behaviours:
        if each not in SHIPPED:
            command += f' --behaviour "{each}"' if " " in each else f" --behaviour {each}"
    tag("p", "To repeat it: ", tag("code", command), classes="note")
