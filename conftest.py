"""Without an extra, leave out the docstring examples that need it."""

from importlib.util import find_spec

NEEDS = {
    "polystar/plot/_solids.py": "matplotlib",
    "polystar/plot/_space.py": "matplotlib",
    "polystar/certificates/_api.py": "clarabel",
}
collect_ignore = [path for path, package in NEEDS.items() if not find_spec(package)]
