import pytest

from fcoj_model.language.formats import as_given


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("392233", "392,233"),
        ("-1620.125", "−1,620.125"),
        ("0.15", "0.15"),
        ("2025-10-13", "2025-10-13"),
        (None, "none"),
    ],
)
def test_a_changed_input_gains_separators_and_loses_no_digit(cell, shown):
    assert as_given(cell) == shown
