"""Defines what is optimised: a function of one point, and its variables."""

from problems.adapters import from_pygmo, from_pymoo
from problems.catalog import get
from problems.moved import install_aliases
from problems.problem import Problem
from problems.returns import ProblemError
from problems.variables import Choice, Integer, Real

__all__ = [
    "Choice",
    "Integer",
    "Problem",
    "ProblemError",
    "Real",
    "from_pygmo",
    "from_pymoo",
    "get",
]

# The internal interface: all else that our other packages may import from this one. A test holds
# them to it. These names are not public, and may change in any release.
INTERNAL = {
    "problems.adapters.common": ("box",),
    "problems.adapters.scipy": ("arguments", "from_scipy", "repeated_inequalities"),
    "problems.builtin.budgets": (
        *("CEC2017_BUDGET_A_VARIABLE", "CEC2017_DIMENSIONS", "CEC2017_SAMPLES"),
        *("CEC2020_BUDGETS", "cec2020_class"),
    ),
    "problems.builtin.engineering.circuit": ("GATES", "SIZE", "WIRE"),
    "problems.calling": ("finished_rows", "keep_rows"),
    "problems.catalog": ("LARGE_SUITES", "built_in_as", "further_module", "further_names"),
    "problems.declaration": ("Declaration", "Limit"),
    "problems.declared": ("declare",),
    "problems.guards": ("Guarded", "NoResult", "NoValuesYet"),
    "problems.identity.checksums": (
        "OURS",
        "content_hash",
        "digest",
        "settings_digest",
        "text_hash",
    ),
    "problems.identity.dependencies": ("Dependencies", "RULE"),
    "problems.identity.in_memory": ("", "ignoring_side_effects"),  # "" is the module itself
    "problems.identity.models": ("",),
    "problems.identity.objects": ("MEMOISED", "fingerprint", "is_importable"),
    "problems.identity.reads": ("data_files", "unlisted_data"),
    "problems.identity.sources": (
        *("PACKAGES", "defines", "file_of", "import_folders"),
        *("is_ours", "is_users", "with_imports"),
    ),
    "problems.jit": ("Compiled", "Function", "compiled"),
    "problems.jit.interpreting": ("interpreting",),
    "problems.jit.clock": ("Stopwatch", "compile_clock"),
    "problems.jit.stack": ("on_stack",),
    "problems.model": ("Evaluation", "Fault", "Model", "evaluation_of", "named_rows"),
    "problems.problem": ("BENCHMARK_TOLERANCE", "check_tolerance"),
    "problems.returns": ("FORMS",),
    "problems.sampling": ("latin_hypercube",),
    "problems.simulator.picks": ("read_outputs",),
    "problems.start": ("Start", "rows_of"),
    "problems.tables.cells": ("Unclear", "to_numbers"),
    "problems.tables.reading": (
        *("Cells", "MAX_ROWS", "column_test", "read_cells"),
        *("row_numbers", "table_path"),
    ),
    "problems.tables.sheets": ("Table",),
    "problems.text": ("UNREADABLE", "fold", "tidy", "unicode_text"),
    "problems.types": ("Array", "Indices", "Returned", "ValueSource", "Values"),
    "problems.variables": ("Variable", "labels_of"),
}

install_aliases()
