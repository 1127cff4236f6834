"""Starts the dashboard. It takes over the process, so it is a command but no public call."""

from collections.abc import Callable
from importlib import metadata
from typing import Any

from abm.api.prepare import prepare, with_options
from abm.api.running import check_jobs
from abm.api.subclasses import check_agent
from abm.batch.runner import Batch
from abm.files.scenarios import ScenarioSource
from abm.model.errors import InputError
from abm.studies.compare.study import Options

_EXTRA = ("solara-ui", "solara-server", "solara-assets", "uvicorn")


def serve_dashboard(
    source: ScenarioSource,
    *,
    area: float | None,
    port: int,
    on_ready: Callable[[str], None],
    **keywords: Any,
) -> None:
    _check_extra()
    from abm.dashboard.choices import Choices
    from abm.dashboard.outlook import look_ahead
    from abm.dashboard.server import listen, serve

    scenario = prepare(source, keywords, area=area, strategies=())
    check_agent(scenario, None)
    scenario, _ = with_options(scenario, "compare", Options)
    if scenario.run.engine not in ("individual", "cohort"):
        raise InputError(
            "The dashboard runs the mesa and matrix engines itself. For its replicates the engine "
            f"must be individual or cohort, not {scenario.run.engine}."
        )
    jobs = keywords.get("jobs")
    check_jobs(jobs)
    with listen(port) as listener:
        # One replicate finds bad input while there is a terminal to say so, and loads the engines.
        trial = Choices.starting_from(scenario).slid("run.replicates", 1)
        look_ahead(trial.scenario, Batch(1))
        serve(scenario, Batch(jobs), keywords.get("behaviour") or (), listener, on_ready)


def _check_extra() -> None:
    try:
        for name in _EXTRA:
            metadata.version(name)
    except metadata.PackageNotFoundError:
        raise InputError(
            'The dashboard needs its extra. Install it with: pip install "mastomys-abm[dashboard]" '
            '(in a checkout: pip install -e ".[dashboard]")'
        ) from None
