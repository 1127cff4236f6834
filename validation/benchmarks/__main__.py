"""`python -m validation.benchmarks [SECTION ...]`, on an otherwise idle machine."""

import argparse
import importlib
import os
import platform

SECTIONS = (
    "kernel",
    "behaviours",
    "search",
    "designs",
    "captures",
    "workers",
    "scaling",
    "memory",
    "village",
    "compiling",
    "waits",
    "dashboard",
    "matrix",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    sections = parser.parse_args().sections or SECTIONS
    for unknown in sorted(set(sections) - set(SECTIONS)):
        parser.error(f"'{unknown}' is not one of {', '.join(SECTIONS)}")
    from llvmlite.binding import get_host_cpu_name

    print(f"{os.cpu_count()} cores of {get_host_cpu_name()}, Python {platform.python_version()}")
    for section in sections:
        print(f"\n{section}", flush=True)
        try:
            figures = importlib.import_module(f"validation.benchmarks.{section}").measure()
        except RuntimeError as error:
            print(f"  not measured: {error}")
            continue
        for name, value in figures.items():
            shown = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
            print(f"  {name:<52}{shown:>10}", flush=True)


if __name__ == "__main__":
    main()
