"""Which failures are worth another try, and what lay behind one."""

import re
from collections.abc import Iterator

from tiebenefits.schemas.errors import ServiceError


class PassingError(ServiceError):
    """A fault that may be gone on the next try, such as a lost worker."""


def is_passing(error: object) -> bool:
    """Bad input, a full disk and mistakes in the code would only fail again."""
    return isinstance(error, PassingError | ConnectionError | TimeoutError)


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, the one that it was raised from, and so on."""
    while error is not None:
        yield error
        error = error.exceptions[0] if isinstance(error, BaseExceptionGroup) else error.__cause__


def root_cause(error: BaseException) -> str:
    """In one line. Libraries wrap the error that says what happened in others that do not."""
    lines = [str(one).strip().partition("\n")[0] for one in causes(error) if str(one).strip()]
    return without_password(lines[-1] if lines else type(error).__name__)


def without_password(text: str) -> str:
    return re.sub(r"//[^/@\s]*@", "//", text)
