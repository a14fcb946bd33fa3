"""docs/inputs.md lists the tables as declared. `python -m tests.inputs.test_inputs_doc` rewrites that part."""

from pathlib import Path

from fcoj_model.inputs.reference import markdown

PAGE = Path(__file__).parents[2] / "docs" / "inputs.md"


def up_to_date():
    return PAGE.read_text(encoding="utf-8").partition("## Tables")[0] + markdown()


def test_the_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == up_to_date(), "Run python -m tests.inputs.test_inputs_doc"


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), encoding="utf-8")
