"""Among plans that tie, HiGHS chooses by the matrix. So a season that the first release planned keeps its matrix.

matrices.json was written by commit 577ee0f, with `fingerprint` as it stands here.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from fcoj_model.model.program import build
from tests.model.solving import known

RELEASED = json.loads(Path(__file__).with_name("matrices.json").read_text())


def fingerprint(program):
    """In single precision, so that the last digit of a sum does not count."""
    matrix = program.matrix.sorted_indices()
    parts = [matrix.indptr, matrix.indices, matrix.data, program.row_lower, program.row_upper, program.upper]
    numbers = np.concatenate([*parts, program.cost, program.deviation]).astype("<f4") + np.float32(0)
    return hashlib.sha256(numbers.tobytes()).hexdigest()[:16]


@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(each, marks=[pytest.mark.system] * each["case"].startswith("company"))
        for each in RELEASED
    ],
    ids=lambda entry: f"{entry['case']} {entry['settings']}",
)
def test_the_matrix_is_the_releases(entry):
    assert fingerprint(build(known(entry["case"], **entry["settings"]))) == entry["matrix"]
