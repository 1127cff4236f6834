"""The commented scenarios that users start from."""

from importlib import resources
from pathlib import Path

from abm.files.scenarios import shipped_folder, shipped_names

COMPANIONS = ("leafminer", "herd")


def matrix_examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((shipped_folder() / "matrices").glob("*.toml"))}


def template_paths() -> dict[str, Path]:
    paths = {name: shipped_folder() / f"{name}.toml" for name in shipped_names()}
    package = Path(str(resources.files("abm")))
    paths |= matrix_examples()
    return paths | {name: package / "companions" / name / "published.toml" for name in COMPANIONS}
