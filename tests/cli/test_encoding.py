"""Output that is redirected in an encoding which lacks some of our signs, or of the user's letters."""

import json
import os
import subprocess
import sys

import pytest

# The real entry point, with one more command that prints what it is given in each of our ways.
SAYING = """
from fcoj_model import cli
from fcoj_model.cli import output

@cli.app.command()
def say(text: str):
    output.out.print(text)
    output.print_table([{"name": text}], name="")
    output.print_json({"name": text})
    raise cli.UsageError(text)

cli.main()
"""
TEXT = "Pêra 豊 1 → 2"


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("utf-8", TEXT), ("cp1252", r"Pêra \u8c4a 1 -> 2"), ("ascii", r"P\xeara \u8c4a 1 -> 2")],
)
def test_nothing_crashes_and_json_keeps_every_letter(encoding, shown):
    ran = subprocess.run(
        [sys.executable, "-c", SAYING, "say", TEXT],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
        encoding=encoding,
    )
    line, _, cell, data = ran.stdout.splitlines()
    assert (ran.returncode, line, cell.strip(), ran.stderr) == (2, shown, shown, f"error: {shown}\n")
    assert json.loads(data) == {"name": TEXT}
