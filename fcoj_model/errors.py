"""The ways a command ends badly, each with its status and exit code."""

from collections.abc import Iterable

from fcoj_model.findings import Finding, doubts_in, error, errors_in

OUT_OF_REACH = "out_of_reach"  # the kind of an error that may be an outage, and no fault in the data


class FcojError(Exception):
    """A fault of the product or of the machine: a crash, a full disk, a solve out of time."""

    status = "failed"
    exit_code = 1
    retry_may_help = True

    def __init__(self, cause: str | Iterable[Finding]) -> None:
        self.tell([error(cause)] if isinstance(cause, str) else cause)
        self.known: dict[str, object] = {}  # what the run had found out by then, for --json
        super().__init__(self.findings)

    def tell(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)

    def __str__(self) -> str:
        return "\n".join(map(str, errors_in(self.findings)))


class SourceDown(FcojError):
    """A file store or database did not answer."""


class Unpublishable(FcojError):
    """The solver gave no proven optimum, or the audit rejected it."""

    retry_may_help = False


class UsageError(FcojError):
    """The call itself is wrong."""

    exit_code = 2
    retry_may_help = False


class BadInput(FcojError):
    """The tables or settings are wrong; `findings` says where."""

    status = "invalid"
    exit_code = 3
    retry_may_help = False


class NoSource(BadInput):
    """The source is not there, or is empty: a mistyped path, or a share that is not mounted."""


class NoSeason(BadInput):
    """No season holds the as-of date or begins after it."""


class Infeasible(FcojError):
    """No plan meets every limit; `findings` says which conflict and what change would do."""

    status = "infeasible"
    exit_code = 4
    retry_may_help = False

    def tell(self, findings: Iterable[Finding]) -> None:
        """Doubts come first: nobody should bend a contract to fit a wrong figure."""
        self.findings = sorted(findings, key=lambda finding: not finding.doubt)

    def __str__(self) -> str:
        return "\n".join(map(str, doubts_in(self.findings) + errors_in(self.findings)))
