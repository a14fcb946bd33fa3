"""Trying a file store or a database again when it does not answer."""

from collections.abc import Callable
from typing import TypeVar

from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from fcoj_model.errors import SourceDown
from fcoj_model.runtime.credentials import first_line

ATTEMPTS = 3
T = TypeVar("T")
Connections = Callable[[str], str | None]  # a connection's name to its URL; the DAG passes Airflow's


def with_retries(
    action: Callable[[], T], what: str, url: str, is_outage: Callable[[BaseException], bool]
) -> T:
    """Run `action`, again after a pause if the other side is down. Ctrl-C and time-outs pass at once."""
    retrying = Retrying(
        retry=retry_if_exception(lambda cause: isinstance(cause, Exception) and is_outage(cause)),
        stop=stop_after_attempt(ATTEMPTS),
        wait=wait_exponential(multiplier=0.5),
        reraise=True,
    )
    try:
        return retrying(action)
    except Exception as cause:
        if not is_outage(cause):
            raise
        # `from None`: a driver's own message or traceback may quote the password.
        raise SourceDown(
            f"{what} could not be read in {ATTEMPTS} tries ({first_line(cause, url)}). "
            "Check that it is up and that the credentials are right, then run again."
        ) from None
