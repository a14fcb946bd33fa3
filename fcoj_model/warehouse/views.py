"""`HOME/views/`: plans and analyses in another language or currency than they were published in.

Each is written anew whenever it is asked for, so all are safe to delete.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from fcoj_model.errors import FcojError, UsageError
from fcoj_model.language.reader import Reader, languages
from fcoj_model.schema.settings import Settings
from fcoj_model.warehouse import marks
from fcoj_model.warehouse.home import Home, write_whole
from fcoj_model.warehouse.records import Manifest, short_id
from fcoj_model.warehouse.runs import Run


def reader_of(home: Home, plan: Manifest, language: str | None = None, currency: str | None = None) -> Reader:
    """What is not given is as the run that last planned it asked. The currency `none` is no sign at all."""
    last = plan.settings
    with suppress(OSError, ValidationError):
        last = Run(home, marks.of(home, plan).run_id).load().settings
    currency = currency or last.currency
    try:
        return Settings(
            language=language or last.language, currency=None if currency == "none" else currency
        ).reader
    except ValidationError:
        raise UsageError(
            f"The language should be one of {', '.join(languages())}, "
            "and the currency a sign of at most 8 characters, such as R$."
        ) from None


def write(home: Home, of: str, who: Reader, files: Mapping[str, str | bytes]) -> Path:
    """`of` is a plan's or an analysis's id. The folder lies as deep as theirs, so links to plans hold."""
    folder = home.views / f"{of}-{who.language}-{short_id(who.currency)[:8]}"  # a sign need not fit a path
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, content)
    except OSError as cause:
        raise FcojError(
            f"The pages in {who.language} cannot be written to {home.views} ({cause.strerror}). "
            "Check its space and permissions, or use a copy of HOME that you may write to."
        ) from cause
    return folder
