import math

import numpy as np
import pandas as pd
import pytest

import abm
from abm.studies.noise.findings import area_needed
from abm.studies.noise.study import good_enough
from abm.studies.noise.variance_parts import split, within_series
from abm.studies.noise.view import charts
from tests.helpers import FIXED_RAIN, SHORT


def nested_normals(rng, series):
    shapes = {1: (series, 1, 1), 2: (series, 2, 1), 5: (series, 2, 4)}  # by variance
    return sum(rng.normal(0, math.sqrt(variance), shape) for variance, shape in shapes.items())


def coverage(draws, populations):
    rng, truth, covered = np.random.default_rng(1), {"rain": 1, "rates": 2, "chance": 5}, []
    for _ in range(300):
        parts = split(within_series(nested_normals(rng, 300)), draws, populations)
        covered.append(
            [
                parts[part][f"{name}_low"] < value < parts[part][f"{name}_high"]
                for part, variance in truth.items()
                for name, value in (("variance", variance), ("share", variance / 8))
            ]
        )
    return np.mean(covered, axis=0)


def test_intervals_cover_known_parts():
    """Coverage outside these limits, in 300 trials, has a chance under 0.001."""
    assert (abs(coverage(2, 4) - 0.94) < 0.055).all()
    assert coverage(2, 10**9)[0] < 0.88  # as if the populations' noise did not reach the means


def test_demographic_variance_falls_as_one_over_area():
    """Twelve comparisons at four standard errors: a false-alarm rate of 0.001."""
    start = {"time.first_month": "Aug", "time.burn_in_months": 0, "rats.start.subadults": 20}
    settings = FIXED_RAIN | start | {"time.years": 1}
    result = abm.noise(poison="none", area=[1, 10, 10_000], replicates=500, settings=settings)
    rows = result.density_noise.query("part == 'chance' and 1 <= month <= 4")
    scaled = {
        name: (rows[name] * rows.area_ha).to_numpy().reshape(3, 4)
        for name in rows.filter(like="variance")
    }
    error = (scaled["variance_high"] - scaled["variance_low"]) / 3.92
    assert (abs(scaled["variance"] - scaled["variance"].mean(axis=0)) < 4 * error).all()
    binomial = 2**2 * 20 * 0.513 * (1 - 0.513)
    assert (abs(scaled["variance"][:, 0] - binomial) < 4 * error[:, 0]).all()
    assert (error < 0.06 * scaled["variance"]).all()  # so that any other power of area fails
    assert result.gap.engine.tolist() == ["individual", "individual", "cohort"]


def test_the_matrix_has_no_demographic_variance():
    result = abm.noise(engine="matrix", poison="Feb", area=3, replicates=20, settings=SHORT)
    for table in (result.noise, result.density_noise):
        assert not table.query("part == 'chance'").variance_high.any()
    assert result.noise.share.tolist() == [1, 0]


def test_chance_reaches_a_plateau():
    """The share is 9 %, with a standard error here of 1.1 points: false alarms are below 0.001."""
    settings = {"rats.burn_in": "individual"}
    result = abm.noise(poison="none", area=[100, 10_000], replicates=300, settings=settings)
    assert 0.04 < result.noise.share.iloc[-1] < 0.14
    assert any("does not fade as 1 / area" in sentence for sentence in result.findings)


def test_uncertain_rates_are_a_third_part_and_the_gap_adds_up():
    settings = SHORT | FIXED_RAIN | {"variation.standard_errors": "month"}
    result = abm.noise(poison="Feb,Nov", area=1, replicates=200, settings=settings)
    parts, gap = result.noise.set_index("part"), result.gap.iloc[0]
    assert parts.share_low.rates > 0
    assert parts.share_low.rain == 0  # the rain is fixed
    assert gap.from_extinct > 0
    assert gap.from_extinct + gap.from_alive == pytest.approx(gap.individual_pv - gap.matrix_pv)


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([0.1, 0.03, 0.01], [10 * 2**0.5, 10 * 2**0.25, 10 * 2**0.75]),
        ([0.0, -0.03, -0.01], [10 * 2**0.5, 10 * 2**0.25, 10 * 2**0.75]),
        ([0.03, 0.01, 0.0], [10**0.5, 1, 10]),  # too far apart to interpolate the bounds
        ([0.01, 0.0, 0.0], [1, 0, 1]),
        ([0.1, 0.1, 0.1], [math.inf, 20, math.inf]),
    ],
)
def test_the_area_that_is_good_enough(gaps, expected):
    table = pd.DataFrame({"strategy": "a", "area_ha": [1.0, 10.0, 20.0], "gap": gaps})
    table = table.assign(gap_low=table.gap - 0.005, gap_high=table.gap + 0.005)
    assert good_enough(table, 0.02).iloc[0, 1:].tolist() == pytest.approx(expected)


def test_a_field_that_fills_again_is_not_extinct():
    trial = {"poison": "Jan-Jun", "area": 0.1, "replicates": 30}
    trial["settings"] = SHORT | {"rats.immigration": 50}
    assert abm.run(**trial).replicates.extinct_month.notna().any()
    assert abm.noise(**trial).gap.extinct_share[0] == 0


def test_an_area_at_the_smallest_one_run_is_only_a_bound():
    row = pd.Series({"above_ha": 1, "above_ha_low": 0, "above_ha_high": 2.5})
    assert area_needed(row, 1) == "1 or less (at most 2.5)"


@pytest.mark.parametrize(
    ("replicates", "settings", "sentence"),
    [(1, {}, "One rain series"), (3, FIXED_RAIN | {"rats.start.subadults": 0}, "no variance")],
)
def test_degenerate_cases(replicates, settings, sentence):
    result = abm.noise(poison="none", area=[1, 2], replicates=replicates, settings=SHORT | settings)
    assert sentence in result.findings[0]
    assert not any(table.isna().any().any() for table in result.tables.values())


def test_one_area_still_shows_its_intervals():
    result = abm.noise(poison="none", area=1, replicates=20, settings=SHORT)
    *_, bar = next(charts(result)).figure.axes[0].collections
    expected = 100 * result.noise[["share_low", "share_high"]].iloc[-1]
    assert bar.get_segments()[0][:, 1] == pytest.approx(expected.tolist())


def test_the_command(cli):
    flags = ("--poison", "Feb", "--area", 1, "--area", 100, "--set", "time.years=1")
    shown = " ".join(cli("noise", *flags, "--replicates", 10, "--details").out.split())
    assert "good enough" in shown
    assert "With under 1,000 replicates" in shown
    assert cli("noise", "--populations", 1).status == 2
