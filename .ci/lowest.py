"""Prints each of the product's requirements, pinned to the lowest version that it allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["prove"], *extras["calc"], *extras["mqtt"]):
    bound = re.match(r"([\w-]+)>=([\w.]+)", requirement)
    assert bound, f"{requirement} has no lowest version"
    print(f"{bound[1]}=={bound[2]}")
