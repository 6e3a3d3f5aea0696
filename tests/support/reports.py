"""Reading a report's HTML without a browser."""

import csv
import html
import io
import re
from urllib.parse import unquote


def text_of(path):
    """What a reader sees, without the charts."""
    page = re.sub(r"<(script|style)\b.*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def downloads(path):
    """For each chart's or table's title, the rows of its CSV file. Of equal titles, the first."""
    links = re.findall(
        r'aria-label="Download the data: ([^"]*)" href="data:text/csv;charset=utf-8,([^"]*)"',
        path.read_text(encoding="utf-8"),
    )
    return {
        html.unescape(title): list(csv.DictReader(io.StringIO(unquote(content).removeprefix("\ufeff"))))
        for title, content in reversed(links)
    }
