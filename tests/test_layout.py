"""The rules of docs/architecture.md that import-linter's layers do not hold."""

from graphlib import TopologicalSorter

import grimp
import pytest


@pytest.fixture(scope="module")
def imports():
    """For each file, the files that it imports, also inside functions."""
    graph = grimp.build_graph("polystar", cache_dir=None)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}


def test_no_files_import_each_other(imports):
    # The top module only names the others, and the command takes the version from it.
    others = {name: used - {"polystar"} for name, used in imports.items()}
    assert len([*TopologicalSorter(others).static_order()]) == len(imports)


def test_no_package_takes_a_private_file_of_another(imports):
    def is_private_to_another(name, used):
        package, _, file = used.rpartition(".")
        return file.startswith("_") and not f"{name}.".startswith(f"{package}.")

    taken = [
        (n, used) for n, uses in imports.items() for used in uses if is_private_to_another(n, used)
    ]
    assert taken == []
