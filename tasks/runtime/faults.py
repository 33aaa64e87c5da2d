"""Which failures are worth another try."""

from tiebenefits.schemas.errors import ServiceError


class PassingError(ServiceError):
    """A fault that may be gone on the next try, such as a lost worker."""


def is_passing(error: object) -> bool:
    """Bad input, a full disk and mistakes in the code would only fail again."""
    return isinstance(error, PassingError | ConnectionError | TimeoutError)
