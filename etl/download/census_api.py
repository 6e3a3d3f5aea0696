"""The Census Data API. Answers are cached in the API's own layout, and then loaded like any such file."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self
from urllib.parse import quote, urlencode

from pydantic import Field, model_validator

from tractwise.common.errors import TractwiseError
from tractwise.common.files import replacing
from tractwise.common.settings import Settings
from tractwise.etl.download.files import cache_folder
from tractwise.etl.download.http import PassingError, get, is_html, redacted
from tractwise.etl.download.states import States

if TYPE_CHECKING:
    import httpx

KEY_VARIABLE = "CENSUS_API_KEY"

_MOST_VARIABLES = 50
_GEOGRAPHIES = {
    "nation": "us",
    "state": "state",
    "county": "county",
    "place": "place",
    "puma": "public use microdata area",
    "cbsa": "metropolitan statistical area/micropolitan statistical area",
    "tract": "tract",
    "block-group": "block group",
    "block": "block",
}
_WITHIN_COUNTIES = ("tract", "block-group", "block")
_PRODUCTS = {"S": "/subject", "D": "/profile"}
_TABLE = re.compile(r"[BC]\d{5}[A-I]?(PR)?|S\d{4}\w?|DP\d\d|[PH](CT)?\d{1,3}[A-Z]?")


class CensusRequest(Settings):
    dataset: Literal["acs5", "acs1", "dec/pl", "dec/sf1", "dec/sf3", "dec/dhc"]
    years: tuple[int, ...] = Field(min_length=1)
    variables: tuple[Annotated[str, Field(pattern=r"^\w+$")], ...] = Field(min_length=1)
    level: Literal["nation", "state", "county", "place", "puma", "cbsa", "tract", "block-group", "block"]
    states: States = ()
    counties: tuple[Annotated[str, Field(pattern=r"^\d{5}$")], ...] = ()
    base_url: str = "https://api.census.gov/data"

    @model_validator(mode="after")
    def _is_published(self) -> Self:
        if self.level in _WITHIN_COUNTIES and not (self.states or self.counties):
            raise ValueError(
                f'the API gives a {self.level} only within a state. Add states, like ["MN"], or counties.'
            )
        if self.counties and (self.states or self.level not in _WITHIN_COUNTIES):
            raise ValueError(
                "counties takes the place of states, for tracts, block groups and blocks. Remove one."
            )
        if self.states and self.level in ("nation", "cbsa"):
            raise ValueError(f"a {self.level} does not lie within a state. Remove states.")
        if self.dataset == "acs1" and 2020 in self.years:
            raise ValueError("there is no standard one-year ACS for 2020. Take it out of years.")
        return self

    @property
    def warehouse_dataset(self) -> str:
        return self.dataset if self.dataset.startswith("acs") else "decennial"

    def queries(self, year: int) -> list[CensusQuery]:
        if self.counties:
            areas = [(county[:2], county[2:]) for county in self.counties]
        else:
            areas = [(state, "*") for state in self.states or ["*"]]
        return [CensusQuery(self, year, state, county) for state, county in areas]


class CensusQuery:
    """All of a request's variables for one year and one state or county."""

    def __init__(self, request: CensusRequest, year: int, state: str, county: str) -> None:
        self.request, self.year = request, year
        self.is_acs = request.dataset.startswith("acs")
        self.endpoint = (
            f"{request.base_url.rstrip('/')}/{year}/{'acs/' if self.is_acs else ''}{request.dataset}"
        )
        self.geography = [
            ("for", f"{_GEOGRAPHIES[request.level]}:{state if request.level == 'state' else '*'}")
        ]
        if state != "*" and request.level != "state":
            self.geography.append(("in", f"state:{state}"))
        if county != "*" or request.level in ("block-group", "block"):
            self.geography.append(("in", f"county:{county}"))
        self.address = redacted(self._url(self.endpoint, list(request.variables)))

    def file(self, cache: Path) -> Path:
        return cache_folder(cache, self.address) / f"{self.request.warehouse_dataset}_{self.year}.json"

    def fetch(self, cache: Path) -> Path:
        """Split the variables among requests, and join the answers on geography, since row order may differ."""
        zones: dict[tuple[str, ...], dict[str, Any]] = {}
        columns: dict[str, None] = {}
        for endpoint, variables in self._variables().items():
            for start in range(0, len(variables), _MOST_VARIABLES):
                asked = variables[start : start + _MOST_VARIABLES]
                header, *rows = self._answer(self._url(endpoint, asked), list)
                geography = [name for name in header if name not in asked]
                columns.update(dict.fromkeys(asked))
                for row in rows:
                    cells = dict(zip(header, row, strict=True))
                    zones.setdefault(tuple(cells[name] for name in geography), {}).update(cells)
        header = [*columns, *geography]
        with replacing(self.file(cache)) as scratch:
            rows = [[zones[zone].get(name) for name in header] for zone in sorted(zones)]
            scratch.write_text(json.dumps([header, *rows]), encoding="utf-8")
        return self.file(cache)

    def _variables(self) -> dict[str, list[str]]:
        """The API's names, estimates and margins both, by the endpoint that serves them."""
        wanted: dict[str, dict[str, None]] = {}
        for name in map(str.upper, self.request.variables):
            endpoint = self.endpoint + (_PRODUCTS.get(name[0], "") if self.is_acs else "")
            if _TABLE.fullmatch(name):
                listed = self._answer(f"{endpoint}/groups/{name}.json", dict).get("variables", {})
                names = sorted(line for line in listed if re.search(r"\d(P?[EM]|N)?$", line))
            elif self.is_acs:
                names = [re.sub(r"(?<=[\dP])[EM]$", "", name) + part for part in "EM"]
            else:
                names = [name]
            wanted.setdefault(endpoint, {} if wanted else {"NAME": None}).update(dict.fromkeys(names))
        return {endpoint: list(names) for endpoint, names in wanted.items()}

    def _url(self, endpoint: str, variables: list[str]) -> str:
        return f"{endpoint}?{urlencode([('get', ','.join(variables)), *self.geography], safe=',:*/', quote_via=quote)}"

    def _answer(self, url: str, kind: type[Any]) -> Any:
        key = os.environ.get(KEY_VARIABLE, "").strip()
        if key:
            url += f"{'&' if '?' in url else '?'}key={quote(key, safe='')}"
        # A redirect means that the key was refused; following it would give a web page with status 200.
        return get(url, lambda response: self._read(response, kind, key), follow_redirects=False)

    def _read(self, response: httpx.Response, kind: type[Any], key: str) -> Any:
        body, request = response.read(), self.request
        what = f"{request.dataset} {self.year}"
        if "_key.html" in response.headers.get("location", "") or "x-datawebapi-keyerror" in response.headers:
            cause = (
                f"refused the key in {KEY_VARIABLE} as invalid"
                if key
                else f"needs a key, and {KEY_VARIABLE} is not set"
            )
            raise TractwiseError(
                f"the Census API {cause}. Get one at https://api.census.gov/data/key_signup.html, "
                "activate it by the link in its email, and put it in that environment variable."
            )
        if response.status_code == 204:
            raise TractwiseError(
                f"the Census API has no {request.level} data for that area in {what} (204, an empty answer). "
                "Check that the release covers this level and place, or take out the year."
            )
        if response.status_code == 404:
            raise TractwiseError(
                f"the Census API has no {what}, or no such table in it (404). Check years and variables."
            )
        if response.status_code == 200 and is_html(body):
            raise TractwiseError(
                f"the Census API sent an HTML page instead of {what}. It does so for a key that is not yet "
                f"activated, and during outages. Check {KEY_VARIABLE}, or try again later."
            )
        if response.status_code != 200:
            said = "" if is_html(body) else (response.text.replace(key, "***") if key else response.text)
            said = re.sub(r"^(error: *)+", "", " ".join(said.split()), flags=re.IGNORECASE)[:200]
            raise TractwiseError(
                f"the Census API refused the request for {what}: {said or response.status_code}. "
                "Check variables and level against that release."
            )
        try:
            answer = json.loads(body)
        except ValueError:
            answer = None
        is_table = isinstance(answer, list) and all(
            isinstance(row, list) and len(row) == len(answer[0]) for row in answer
        )
        if not (answer and isinstance(answer, kind) and (kind is dict or is_table)):
            raise PassingError("its answer was not the JSON that was expected")
        return answer
