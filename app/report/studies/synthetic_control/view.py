"""A synthetic control's result in words and headline figures."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from tractwise.analytics.studies import StudyResult
from tractwise.common.wording import counted, listed
from tractwise.report.blocks import Badge, Figure, Paragraph
from tractwise.report.formats import formatted, gap_text, ordinal


@dataclass(frozen=True)
class SyntheticControl:
    """A result as it is shown, in a section of its own or inside an indicator's."""

    result: StudyResult
    outcome: str
    number_format: str

    @property
    def treated(self) -> str:
        return str(self.result["treated_name"])

    @property
    def time(self) -> str:
        """The title of the time axis."""
        times = self.result.tables["series"]["time"]
        if not isinstance(self.result["start"], str):
            return "Year" if times.between(1000, 3000).all() else "Period"
        closest = pd.to_datetime(times).diff().min().days
        return "Year" if closest >= 365 else "Month" if closest >= 28 else "Day"

    @property
    def value(self) -> str:
        """The outcome as a column name, which no other column of a chart may have."""
        taken = ("Day", "Month", "Year", "Period", "Series", "Place", "Rank", "Low", "High")
        return f"{self.outcome} (outcome)" if self.outcome in taken else self.outcome

    @property
    def start(self) -> tuple[Any, str]:
        return self.result["start"], f"Tested from {self.moment(self.result['start'])}"

    def moment(self, time: Any) -> str:
        if not isinstance(time, str | date):
            return formatted(time, ".10g")
        return str(pd.Timestamp(time).strftime("%Y-%m-%d" if self.time == "Day" else "%B %Y"))

    def verdict(self) -> str:
        """The size of the gap and the p-value, in words."""
        result, gap = self.result, self.result["mean_gap"]
        size = gap_text(abs(gap), self.number_format).lstrip("+")
        if self.outcome in ("Homes", "Households"):
            size += f" {self.outcome.lower()}"
        since = self.moment(result["start"])
        finding = (
            f"From {since} on, {self.treated} averaged {size} {'above' if gap >= 0 else 'below'} "
            "its synthetic control, the blend of other places that tracked it most closely until then."
        )
        if result["p_value"] is None:
            return f"{finding} No placebos were run, so there is no p-value."
        rank, units, p_value = result["rank"], result["units_ranked"], result["p_value"]
        others = "no other" if rank == 1 else str(rank - 1)
        return (
            f"{finding} When the same test is run on {counted(units - 1, 'other place')}, {others} "
            f"{'departs' if rank <= 2 else 'depart'} as far, relative to {'its' if rank <= 2 else 'their'} earlier fit "
            f"(p = {p_value:.3f}), {_meaning(p_value, units)}."
        )

    def badge(self) -> Badge:
        gap, p_value = gap_text(self.result["mean_gap"], self.number_format), self.result["p_value"]
        text = f"{gap} against synthetic" + (
            "" if p_value is None else f", p\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{p_value:.3f}"
        )
        return Badge(text, p_value is not None and p_value <= 0.05)

    def findings(self) -> list[Paragraph]:
        findings = [Paragraph(self.verdict(), "finding")]
        if outside := self.result["outside_range"]:
            text = (
                f"{self.treated} lies outside its donors' range on: {listed(outside, 4)}. No blend can "
                "match it there, so read the gap with care."
            )
            findings.append(Paragraph(text, "warning"))
        return findings

    def figures(self) -> list[Figure]:
        result = self.result
        miss = gap_text(result["pre_mspe"] ** 0.5, self.number_format).lstrip("+")
        figures = [
            Figure(
                "Average gap",
                gap_text(result["mean_gap"], self.number_format),
                f"Before the start, the fit was typically {miss} off",
            )
        ]
        if result["p_value"] is not None:
            figures.append(
                Figure(
                    "p-value",
                    f"{result['p_value']:.3f}",
                    f"{ordinal(result['rank'])} of {result['units_ranked']} in the placebo test",
                )
            )
        return figures


def _meaning(p_value: float, units: int) -> str:
    if p_value <= 0.05:
        return "so chance alone is an unlikely explanation"
    if p_value <= 0.1:
        return "which is only weak evidence of an effect"
    if units < 10 and round(p_value * units) == 1:
        return "but there are too few places to rule out chance"
    return "so a gap like this could well be chance"
