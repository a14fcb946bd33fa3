"""A plan's standing today, put on a copy of one of its pages. The stored page may be any release's."""

import re

from markupsafe import Markup, escape

from fcoj_model.language.messages import say
from fcoj_model.language.reader import Reader, writing_for
from fcoj_model.review.standing import Standing

_NOTICE = Markup(
    '<p id="standing" style="margin: 0 0 12px; padding: 10px 16px; border: 2px solid {colour}; color: {colour}; '
    'background: #fff; font-size: 15px"><b>{words}</b> {link}</p>'
)


def stamped(page: str, standing: Standing, who: Reader, current_report: str | None) -> str:
    """`current_report` is a link. A current plan's page changes only if it has a warning that no longer holds."""
    with writing_for(who):
        then = [say("From a trial plan."), say("From a plan that needed approval.")]
        outdated = "|".join(re.escape(words.again(escape)) for words in then)
        page, removed = re.subn(f'<p class="banner"><b>(?:{outdated})</b>.*?</p>', "", page)
        in_use = standing.state == "current"
        if in_use and not removed:
            return page
        link = Markup('<a href="{}">{}</a>').format(current_report, say("Open the current plan"))
        notice = _NOTICE.format(
            colour="#2b7547" if in_use else "#b3301f",
            words=standing.warning.again(),
            link=link if current_report and not in_use else "",
        )
    at = body.end() if (body := re.search("<body[^>]*>", page)) else 0
    return page[:at] + str(notice) + page[at:]
