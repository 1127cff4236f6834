"""What the page shows of one month of a playback."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from abm.dashboard.picture import Picture, picture
from abm.dashboard.playback import Moment, Playback
from abm.dashboard.rat_map import RatMap, Spot
from abm.engines.agents.field import Application, Event, Planting, Poisoning
from abm.model.scenario.rats import STAGES
from abm.studies.common.details import density
from abm.views import style
from abm.views.display import Display


@dataclass(frozen=True)
class Frame:
    moment: Moment
    is_over: bool
    fields: Picture
    spots: list[Spot]
    curves: Picture
    females: Display


def frame_of(playback: Playback, rat_map: RatMap) -> Frame:
    pictures = *rat_map.with_rats(playback), _curves(playback)
    return Frame(playback.moment, playback.is_over, *pictures, _females(playback))


def _females(playback: Playback) -> Display:
    counts, scenario = playback.counts[-1], playback.scenario
    fields = scenario.landscape if scenario.has_fields else ()
    matrix = playback.matrix[playback.months_played].sum(axis=0)
    rows = [
        ["whole rats", *(f"{count:,.0f}" for count in counts.sum(axis=0))],
        ["matrix model", *(f"{count:,.1f}" for count in matrix)],
    ]
    for field, by_stage in zip(fields, counts, strict=False):
        rows.append([f"in {field.name}", *(f"{count:,.0f}" for count in by_stage)])
    return Display("Females by stage", ["females", *STAGES], rows)


def _curves(playback: Playback) -> Picture:
    scenario, timeline, played = playback.scenario, playback.timeline, playback.months_played
    figure = Figure(figsize=(5.6, 4.3))
    rats = figure.add_axes((0.125, 0.33, 0.855, 0.55))
    rain = figure.add_axes((0.125, 0.11, 0.855, 0.17), sharex=rats)
    years = np.arange(played + 1) / 12
    whole = density(scenario, np.sum(playback.counts, axis=1), scenario.area_ha)
    matrix = density(scenario, playback.matrix.sum(axis=1), scenario.area_ha)
    rats.plot(years, whole, color=style.BLUE, label="whole rats", marker="o", markersize=4,
              markevery=[played], clip_on=False)  # fmt: skip
    rats.plot(years, matrix[: played + 1], "--", color=style.VERMILION, label="matrix model")
    top = 1.12 * max(matrix.max(), whole.max(), 1)
    marks: list[tuple[type[Event], str, str, str, float]] = [
        (Poisoning, "v", style.BLACK, "poison", 0.98),
        (Planting, "^", style.GREEN, "planting", 0.93),
    ]
    if playback.model.controls:
        marks.append((Application, "D", style.PURPLE, "other control", 0.88))
    for kind, marker, colour, label, height in marks:
        months = np.unique([event.month for event in playback.events(kind)])
        rats.plot((months - timeline.control_start) / 12, np.full(len(months), height * top),
                  marker, color=colour, markersize=4, label=label, clip_on=False)  # fmt: skip
    rats.set(xlim=(0, timeline.years), ylim=(0, top), ylabel=style.DENSITY_LABEL)
    rats.tick_params(labelbottom=False)
    style.plain_ticks(rats.yaxis)
    rain.stairs(playback.rain_mm[:played], years, fill=True, color=style.SKY)
    rain.set(ylim=(0, max(playback.rain_mm.max(), 1)), ylabel="Rain (mm\na month)")
    rain.set_xlabel("Time since control began (years)")
    figure.legend(loc="upper center", ncols=4 if len(marks) == 2 else 3, columnspacing=1)
    return picture(figure, "Rats of both sexes, in the two models, on the same rain.")
