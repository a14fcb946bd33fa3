"""Filling the templates, for whoever `writing_for` names. All text is escaped, and nothing here marks any as safe."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fcoj_model.language.formats import FORMATS
from fcoj_model.language.messages import Text, at_site, joined, listed, restored, say, say_count
from fcoj_model.language.reader import Reader, reader, writing_for
from fcoj_model.schema.noise import DUST


def _in_readers_language(value: Any) -> Any:
    """A Text may have been made before the page was begun. Its words and values are escaped one by one."""
    return Markup(value.again(escape)) if isinstance(value, Text) else value


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=ChoiceLoader([PackageLoader("fcoj_model.report"), PackageLoader("fcoj_model", "topics")]),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_in_readers_language,
    )
    jinja.filters |= FORMATS | {"listed": listed}
    jinja.globals |= {each.__name__: each for each in (say, say_count, joined, at_site, restored, reader)}
    jinja.globals["DUST"] = DUST
    return jinja


def compile_templates(*prefixes: str) -> None:
    """Now, and not when they are first used."""
    for name in environment().list_templates(extensions=["html"]):
        if name.startswith(prefixes):
            environment().get_template(name)


def render(page: str, **context: Any) -> str:
    with writing_for(reader() or Reader()):
        return environment().get_template(f"{page}.html").render(context)
