"""A synthetic control's folded tables and its notes."""

import re

from tractwise.common.wording import counted
from tractwise.report.blocks import Block, Paragraph, Table
from tractwise.report.studies.synthetic_control.view import SyntheticControl

_MOST_LISTED = 50
# Readers of the page have no study file to edit.
_STUDY_KEY_HINT = re.compile(r" Set \w+ to [^.]*\.$")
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


def detail_blocks(view: SyntheticControl) -> list[Block]:
    tables = dict(view.result.tables)
    # In a national warehouse, thousands of small places fail the population rule.
    by_size = tables["dropped"]["rule"].isin(["population", "unknown_population"])
    notes = [_STUDY_KEY_HINT.sub("", note) for note in view.result.notes]
    if by_size.sum() > _MOST_LISTED:
        tables["dropped"] = tables["dropped"][~by_size]
        notes.append(
            f"{counted(int(by_size.sum()), 'place')} whose population is unknown or out of range were "
            "also left out of the donor pool."
        )
    gap = "+" + view.number_format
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
