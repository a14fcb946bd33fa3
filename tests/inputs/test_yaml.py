"""A key that is written twice must not drop the first."""

import pytest

from fcoj_model.analysis.scenario_file import read_scenarios
from fcoj_model.errors import BadInput
from fcoj_model.inputs.reading.yaml_file import read_yaml


@pytest.mark.parametrize(
    ("text", "key", "first", "second"),
    [
        ("- name: a\n  changes: []\n  settings: {}\n  changes: []", "changes", 2, 4),
        ("- name: a\n  changes:\n  - table: demand\n    remove: true\n    table: stock", "table", 3, 5),
        ("- name: a\n  changes: [{table: demand, scale: {tonnes: 2, 'tonnes': 3}}]", "tonnes", 2, 2),
    ],
)
def test_a_key_written_twice_is_named_with_both_lines(tmp_path, text, key, first, second):
    (tmp_path / "file.yaml").write_text(text)
    with pytest.raises(BadInput, match=f"'{key}' is written twice, first on line {first}") as refusal:
        read_scenarios(tmp_path / "file.yaml")
    assert refusal.value.findings[0].row == second


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_entry_has_its_own_keys_and_scalars_stay_text(tmp_path, encoding):
    (tmp_path / "file.yaml").write_text("- &one {a: 007, b: {a: no}}\n- a: Pêra\n- *one", encoding=encoding)
    one = {"a": "007", "b": {"a": "no"}}
    assert read_yaml(tmp_path / "file.yaml") == [one, {"a": "Pêra"}, one]
