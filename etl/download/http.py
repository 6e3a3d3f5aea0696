"""HTTP requests that retry, and that never show a secret."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Mapping
from time import sleep
from typing import TYPE_CHECKING, TypeVar

from tractwise.common.errors import TractwiseError

if TYPE_CHECKING:
    import httpx

Value = TypeVar("Value")

ATTEMPTS = 5
FIRST_WAIT_SECONDS = 1.0

_LONGEST_WAIT_SECONDS = 120.0
_PASSING_FAULTS = {408, 425, 429, 500, 502, 503, 504}
_SECRET = re.compile(
    r"(?<=://)[^/@\s]+(?=@)|(?P<name>[?&][\w-]*(?:key|token|secret|password|sig|signature|credential)=)[^&\s\"]*",
    re.IGNORECASE,
)


class PassingError(Exception):
    """A fault that another attempt may not meet."""

    def __init__(self, cause: str, wait_seconds: float = 0) -> None:
        super().__init__(cause)
        self.wait_seconds = wait_seconds


def redacted(url: str) -> str:
    return _SECRET.sub(lambda secret: f"{secret['name'] or ''}***", url)


def is_html(content: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body)", content, re.IGNORECASE))


def get(
    url: str,
    read: Callable[[httpx.Response], Value],
    *,
    headers: Mapping[str, str] | None = None,
    follow_redirects: bool = True,
) -> Value:
    """Hand the streaming response to `read`, backing off and starting again after a passing fault."""
    import httpx

    logging.getLogger("httpx").addFilter(_redact_record)
    timeout = httpx.Timeout(120, connect=15)
    for attempt in range(ATTEMPTS):
        try:
            with httpx.stream(
                "GET", url, headers=headers, timeout=timeout, follow_redirects=follow_redirects
            ) as response:
                if response.status_code in _PASSING_FAULTS:
                    asked = response.headers.get("retry-after", "")
                    raise PassingError(
                        f"the server answered {response.status_code}", int(asked) if asked.isdecimal() else 0
                    )
                return read(response)
        except PassingError as error:
            fault = error
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects) as error:
            raise TractwiseError(
                f"cannot fetch {redacted(url)}: {redacted(str(error))} Check the URL."
            ) from None
        except httpx.HTTPError as error:
            fault = PassingError(redacted(str(error)) or type(error).__name__)
        if attempt < ATTEMPTS - 1:
            sleep(min(_LONGEST_WAIT_SECONDS, max(fault.wait_seconds, FIRST_WAIT_SECONDS * 2**attempt)))
    raise TractwiseError(
        f"cannot fetch {redacted(url)} after {ATTEMPTS} attempts: {fault}. What was loaded earlier is kept. "
        "Check the connection, or try again later."
    )


def _redact_record(record: logging.LogRecord) -> bool:
    """httpx logs each URL, key and all, to any program that has turned logging on."""
    record.msg, record.args = redacted(record.getMessage()), None
    return True
