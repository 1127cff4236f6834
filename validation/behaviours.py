"""`python -m validation.behaviours`: whether the best calendar survives each shipped behaviour."""

import abm
from abm.model.behaviours.shipped import SHIPPED
from abm.stats.intervals import mean_interval
from abm.views.phrases import estimate

CASES = {"plain rats": [], **{f"`{name}`": [name] for name in SHIPPED}}
CASES["all three"] = ["learned-avoidance", "frailty", "senescence"]
MOST_MONTHS, SCREENING, REPLICATES = 3, 40, 2000


def main() -> None:
    """The search picks a winner, which is then set against the two calendars on another seed."""
    print("| rats | best | its present value | its lead over Feb,Nov | Feb,Nov's lead over Feb |")
    print("|---|---|---|---|---|")
    for label, names in CASES.items():
        found = abm.search(behaviour=names, max_applications=MOST_MONTHS, replicates=SCREENING)
        tried = list(dict.fromkeys([*found.finalists["strategy"][:3], "Feb,Nov", "Feb"]))
        runs = abm.run(behaviour=names, poison=tried, replicates=REPLICATES, seed=1, keep=0)
        pv = runs.replicates.pivot(index="replicate", columns="strategy", values="pv")
        best = pv.mean().idxmax()
        value, lead, pair = (
            estimate(*mean_interval(each.to_numpy()))
            for each in (pv[best], pv[best] - pv["Feb,Nov"], pv["Feb,Nov"] - pv["Feb"])
        )
        print(f"| {label} | {best} | {value} | {'' if best == 'Feb,Nov' else lead} | {pair} |")


if __name__ == "__main__":
    main()
