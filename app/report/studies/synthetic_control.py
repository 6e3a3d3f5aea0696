"""A synthetic control: the two lines, the placebos, the donors and the checks."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from tractwise.analytics.studies import StudyResult
from tractwise.analytics.studies.storing import StoredStudy
from tractwise.common.wording import counted, listed
from tractwise.db import Engine
from tractwise.report.blocks import Badge, Block, Chart, Figure, Figures, Paragraph, Section, Table
from tractwise.report.charts import bars, lines, ranking
from tractwise.report.formats import UNITS, distinct_names, formatted, gap_text, ordinal, suitable_format

_MOST_PLACEBOS = 150
_MOST_DONORS = 12
_MOST_LISTED = 50
_SMALLEST_WEIGHT = 0.0005
# Abadie, Diamond and Hainmueller (2010) draw no placebo whose squared error is over 20 times the treated unit's.
_POOR_FIT = 20
# Readers of the page have no study file to edit.
_STUDY_KEY_HINT = re.compile(r" Set \w+ to [^.]*\.$")


def section(study: StoredStudy, db: Engine) -> Section:
    result = study.result
    described = db.rows(
        """select label, unit from indicator_definitions where indicator = :indicator
        union all
        select label, case when dollars then 'dollars' end from variables where variable = :variable""",
        indicator=result["indicator"] or "",
        variable=result["variable"] or "",
    )
    label, unit = described[0] if described else (None, None)
    label = label or result["outcome"]
    own_format = suitable_format(result.tables["series"]["observed"], years=False)
    number_format, axis_title = UNITS.get(unit or "", (own_format, label))
    view = SyntheticControl(result, axis_title, number_format)
    blocks = [
        *view.findings(),
        Figures(view.figures()),
        *view.charts(),
        *view.standing(),
        *view.checks(),
        *view.details(),
    ]
    return Section(study.title or f"{label} in {view.treated}", blocks)


@dataclass(frozen=True)
class SyntheticControl:
    """A result's blocks, which stand in a section of their own or inside an indicator's."""

    result: StudyResult
    outcome: str
    number_format: str

    @property
    def treated(self) -> str:
        return str(self.result["treated_name"])

    @property
    def _time(self) -> str:
        return "Month" if isinstance(self.result["start"], str) else "Year"

    @property
    def _value(self) -> str:
        """The outcome as a column name, which no other column of a chart may have."""
        taken = ("Month", "Year", "Series", "Place", "Rank", "Low", "High")
        return f"{self.outcome} (outcome)" if self.outcome in taken else self.outcome

    @property
    def _start(self) -> tuple[Any, str]:
        return self.result["start"], f"Tested from {_moment(self.result['start'])}"

    def verdict(self) -> str:
        """The size of the gap and the p-value, in words."""
        result, gap = self.result, self.result["mean_gap"]
        size = gap_text(abs(gap), self.number_format).lstrip("+")
        if self.outcome in ("Homes", "Households"):
            size += f" {self.outcome.lower()}"
        finding = (
            f"From {_moment(result['start'])} on, {self.treated} averaged {size} {'above' if gap >= 0 else 'below'} "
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

    def charts(self) -> list[Chart]:
        return [self._lines(), self._gaps(), self._weights()]

    def checks(self) -> list[Chart]:
        return [self._refits()] if len(self.result.tables.get("robustness_series", ())) else []

    def standing(self) -> list[Chart]:
        """The treated unit among its donors in the last period."""
        if (gaps := self.result.tables.get("placebo_gaps")) is None:
            return []
        last = gaps[gaps["time"] == gaps["time"].max()]
        names = distinct_names(last["name"], last["unit"])
        data = pd.DataFrame({"Place": names, self._value: last["observed"]})
        title = f"{self.treated} among its donors, {_moment(last['time'].iloc[0])}"
        return [
            ranking(
                title,
                data,
                "Place",
                self._value,
                names[last["is_treated"]].iloc[0],
                others="Donors",
                number_format=self.number_format,
            )
        ]

    def details(self) -> list[Block]:
        tables = dict(self.result.tables)
        # In a national warehouse, thousands of small places fail the population rule.
        by_size = tables["dropped"]["rule"].isin(["population", "unknown_population"])
        notes = [_STUDY_KEY_HINT.sub("", note) for note in self.result.notes]
        if by_size.sum() > _MOST_LISTED:
            tables["dropped"] = tables["dropped"][~by_size]
            notes.append(
                f"{counted(int(by_size.sum()), 'place')} whose population is unknown or out of range were "
                "also left out of "
                "the donor pool."
            )
        gap = "+" + self.number_format
        formats = {
            "Weight in the match": ".1%",
            "Ratio of errors": ",.2f",
            "Rank": ",.0f",
            "Average gap": gap,
        }
        formats |= dict.fromkeys(
            ("Observed", "Synthetic", "Mean of donors", "Mean squared gap of the fit"), ",.5g"
        )
        blocks: list[Block] = [
            Table(title, tables[name][list(headings)].rename(columns=headings), formats, folded=True)
            for name, (title, headings) in _TABLES.items()
            if len(tables.get(name, ()))
        ]
        return [*blocks, *(Paragraph(note, "note") for note in notes)]

    def _lines(self) -> Chart:
        series = self.result.tables["series"]
        margin = series["moe"].astype(float)
        observed = {"Series": self.treated, self._value: series["observed"]}
        if known := bool(margin.notna().any()):
            observed |= {"Low": series["observed"] - margin, "High": series["observed"] + margin}
        synthetic = {"Series": f"Synthetic {self.treated}", self._value: series["synthetic"]}
        data = pd.concat(pd.DataFrame({self._time: series["time"], **line}) for line in (observed, synthetic))
        return lines(
            "Observed, and what the synthetic control predicts",
            data,
            self._time,
            self._value,
            series="Series",
            interval=("Low", "High") if known else None,
            number_format=self.number_format,
            marker=self._start,
            note="The band is the 90% margin of error." if known else "",
        )

    def _gaps(self) -> Chart:
        tables, gap = self.result.tables, "Observed less synthetic"
        if "placebo_gaps" not in tables:
            data = tables["series"][["time", "gap"]].set_axis([self._time, gap], axis=1)
            return lines(
                "The gap",
                data,
                self._time,
                gap,
                number_format=self.number_format,
                marker=self._start,
                from_zero=True,
            )
        placebos = tables["placebo_fits"].query("converged and not is_treated")
        limit = max(_POOR_FIT * self.result["pre_mspe"], placebos["pre_mspe"].quantile(0.9))
        shown = placebos[placebos["pre_mspe"] <= limit].nsmallest(_MOST_PLACEBOS, "pre_mspe")
        gaps = tables["placebo_gaps"]
        gaps = gaps[gaps["is_treated"] | gaps["unit"].isin(shown["unit"])]
        names = distinct_names(gaps["name"], gaps["unit"])
        note = "Each grey line pretends that a donor was treated instead."
        if hidden := len(placebos) - len(shown):
            note += f" The p-value also counts {counted(hidden, 'placebo')} with the poorest earlier fit, not drawn."
        return lines(
            "The gap, among the placebos",
            pd.DataFrame({"Place": names, self._time: gaps["time"], gap: gaps["gap"]}),
            self._time,
            gap,
            series="Place",
            number_format=self.number_format,
            marker=self._start,
            faint=(set(names[~gaps["is_treated"]]), "Placebos"),
            from_zero=True,
            note=note,
        )

    def _weights(self) -> Chart:
        weights = self.result.tables["weights"]
        data = pd.DataFrame(
            {"Donor": distinct_names(weights["name"], weights["unit"]), "Weight": weights["weight"]}
        )
        shown = data[data["Weight"] >= _SMALLEST_WEIGHT].head(_MOST_DONORS)
        rest = data["Weight"].iloc[len(shown) :]
        share = "no weight" if rest.sum() == 0 else f"{rest.sum():.1%} in all"
        note = f"The other {counted(len(rest), 'donor')}: {share}." if len(rest) else ""
        chart = bars(
            f"What synthetic {self.treated} is made of",
            shown,
            "Donor",
            "Weight",
            number_format=".1%",
            note=note,
        )
        return replace(chart, data=data)

    def _refits(self) -> Chart:
        series, refits = self.result.tables["series"], self.result.tables["robustness_series"]
        refits = refits[refits["kind"] != "earlier_start"]
        parts = [
            (self.treated, series["time"], series["observed"]),
            (f"Synthetic {self.treated}", series["time"], series["synthetic"]),
            (refits["label"], refits["time"], refits["synthetic"]),
        ]
        columns = ("Series", self._time, self._value)
        return lines(
            "Would other donors change the answer?",
            pd.concat(pd.DataFrame(dict(zip(columns, part, strict=True))) for part in parts),
            self._time,
            self._value,
            series="Series",
            number_format=self.number_format,
            marker=self._start,
            faint=(set(refits["label"]), "Refits"),
            note="Each refit leaves out one donor, uses another search, or is a blend that fits nearly as well.",
        )


_TABLES = {
    "balance": (
        "How well the synthetic control matches before the start",
        {
            "predictor": "Predictor",
            "treated": "Observed",
            "synthetic": "Synthetic",
            "donor_mean": "Mean of donors",
            "predictor_weight": "Weight in the match",
            "is_outside": "Outside the donors' range",
        },
    ),
    "placebo_fits": (
        "The ranking behind the p-value",
        {
            "rank": "Rank",
            "name": "Place",
            "ratio": "Ratio of errors",
            "mean_gap": "Average gap",
            "converged": "Fit succeeded",
        },
    ),
    "robustness": (
        "The gap under other choices",
        {"label": "Refit", "mean_gap": "Average gap", "pre_mspe": "Mean squared gap of the fit"},
    ),
    "dropped": ("Places left out of the donor pool", {"name": "Place", "unit": "Id", "reason": "Why"}),
}


def _meaning(p_value: float, units: int) -> str:
    if p_value <= 0.05:
        return "so chance alone is an unlikely explanation"
    if p_value <= 0.1:
        return "which is only weak evidence of an effect"
    if units < 10 and round(p_value * units) == 1:
        return "but there are too few places to rule out chance"
    return "so a gap like this could well be chance"


def _moment(time: Any) -> str:
    return f"{pd.Timestamp(time):%B %Y}" if isinstance(time, str | date) else formatted(time, ".10g")
