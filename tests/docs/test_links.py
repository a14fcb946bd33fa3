"""The manual hangs together: links lead somewhere, and the README lists every page."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    titles = [
        "".join(part.content for part in tokens(page)[at + 1].children)
        for at, token in enumerate(tokens(page))
        if token.type == "heading_open"
    ]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    """The file and the anchor of each link or image that stays in the repository."""
    for token in tokens(page):
        for part in token.children or []:
            address = part.attrs.get("href") or part.attrs.get("src")
            if address and not (url := urlsplit(address)).scheme:
                yield (page.parent / unquote(url.path)).resolve() if url.path else page, unquote(url.fragment)


def broken(page):
    return [
        f"{target.name}#{anchor}".rstrip("#")
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


def test_every_link_and_anchor_leads_somewhere():
    assert {page.name: broken(page) for page in [README, *PAGES] if broken(page)} == {}


def test_a_missing_page_image_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Exit status and `--json`\n\n"
        "[a](#exit-status-and---json) [b](gone.md) ![c](gone.png) [broken over\nlines](page.md#remark)\n\n"
        "```sh\n# remark\n```\n"
    )
    assert broken(page) == ["gone.md", "gone.png", "page.md#remark"]


def test_the_readme_lists_every_page():
    manual = README.read_text(encoding="utf-8").partition("\n## Manual\n")[2]
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in manual] == []
