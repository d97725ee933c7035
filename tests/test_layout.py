"""What `import-linter` cannot say: how full a folder may be, and who may enter it."""

from collections import Counter

import grimp

GRAPH = grimp.build_graph("simstudy", cache_dir=None)


def test_no_folder_has_more_than_a_dozen_entries():
    sizes = Counter(module.rpartition(".")[0] for module in GRAPH.modules)
    assert {folder: size for folder, size in sizes.items() if size > 12} == {}


def test_packages_are_entered_by_their_faces():
    trespasses = [
        (importer, module)
        for module in GRAPH.modules
        for home, _, name in [module.rpartition(".")]
        for importer in GRAPH.find_modules_that_directly_import(module)
        if name.startswith("_") and not f"{importer}.".startswith(f"{home}.")
    ]
    assert trespasses == []
