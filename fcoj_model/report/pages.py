"""Filling the templates. All text is escaped, and nothing here marks any as safe."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from fcoj_model.findings import listed
from fcoj_model.report import formats
from fcoj_model.schema.noise import DUST


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("fcoj_model.report"), PackageLoader("fcoj_model", "topics")]),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    names = ("fixed", "number", "compact", "percent", "signed", "day", "weekday", "counted", "as_given")
    environment.filters |= {name: getattr(formats, name) for name in names} | {"listed": listed}
    environment.filters["change_in_percent"] = formats.change_in_percent
    environment.globals["DUST"] = DUST
    return environment


def render(page: str, **context: Any) -> str:
    return _environment().get_template(f"{page}.html").render(context)
