"""Files by URL. Each is kept in a folder of its own, under the name that its publisher gave it."""

from __future__ import annotations

import hashlib
import json
import re
from email.message import Message
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from tractwise.common.errors import TractwiseError
from tractwise.common.files import replacing
from tractwise.common.progress import track
from tractwise.etl.download.http import get, is_html, redacted

if TYPE_CHECKING:
    import httpx

_CHUNK_BYTES = 2**20
_ENTRY = "entry.json"
_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


def is_url(source: str) -> bool:
    return bool(re.match(r"https?://", source, re.IGNORECASE))


def cache_folder(cache: Path, address: str) -> Path:
    return cache / hashlib.sha256(address.encode()).hexdigest()[:20]


def cached_file(url: str, cache: Path) -> Path | None:
    folder = cache_folder(cache, url)
    name = _entry(folder).get("name")
    return folder / "file" / name if name and (folder / "file" / name).is_file() else None


def download(url: str, cache: Path) -> Path:
    """The file, fetched again unless the server says that the cached copy still holds."""
    folder, earlier = cache_folder(cache, url), cached_file(url, cache)
    entry = _entry(folder) if earlier else {}
    headers = {request: entry[answer] for answer, request in _VALIDATORS.items() if answer in entry}

    def read(response: httpx.Response) -> Path:
        if earlier and response.status_code == 304:
            return earlier
        if response.status_code != 200:
            raise TractwiseError(
                f"cannot fetch {redacted(url)}: the server answered {response.status_code} {response.reason_phrase}. "
                "Check the address, or download the file in a browser and give its path."
            )
        file = folder / "file" / _file_name(url, response)
        _save(response, file, url)
        validators = {name: response.headers[name] for name in _VALIDATORS if name in response.headers}
        with replacing(folder / _ENTRY) as scratch:
            scratch.write_text(json.dumps({"name": file.name, **validators}), encoding="utf-8")
        return file

    return get(url, read, headers=headers)


def _save(response: httpx.Response, file: Path, url: str) -> None:
    size = response.headers.get("content-length", "")
    chunks = -(-int(size) // _CHUNK_BYTES) if size.isdecimal() else None
    with replacing(file) as scratch, scratch.open("wb") as partial:
        for chunk in track(response.iter_bytes(_CHUNK_BYTES), f"Downloading {file.name}", chunks):
            if partial.tell() == 0 and is_html(chunk):
                raise TractwiseError(
                    f"{redacted(url)} answered with a web page, not a data file. "
                    "Open it in a browser, and use the address of the file itself."
                )
            partial.write(chunk)


def _file_name(url: str, response: httpx.Response) -> str:
    """Readers take tables and years from file names. A server's word may name a file, never a folder."""
    header = Message()
    header["content-disposition"] = response.headers.get("content-disposition", "")
    name = re.split(r"[/\\]", header.get_filename() or unquote(urlsplit(url).path))[-1]
    return re.sub(r"[^\w.() -]", "_", name).strip(". ")[-150:] or "download"


def _entry(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _ENTRY).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}
