"""Which software made a result."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

import abm

# All that can change a number. LLVM does the arithmetic, and Mesa's fields are a network.
_PACKAGES = (
    "numpy",
    "numba",
    "llvmlite",
    "scipy",
    "pandas",
    "mesa",
    "networkx",
    "SALib",
    "joblib",
)


@cache
def versions() -> dict[str, str]:
    """Package versions, and a hash of our source, which tells apart builds of one version."""
    found = {"python": platform.python_version(), "mastomys-abm": abm.__version__}
    for name in _PACKAGES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "not installed"
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for path in sorted(package.glob("*/**/*.py"), key=Path.as_posix):
        if path.parent.name != "scenarios":  # outside the package in a checkout
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return found | {"source": digest.hexdigest()[:16]}
