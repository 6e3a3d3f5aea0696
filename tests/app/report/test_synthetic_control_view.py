import pandas as pd
import pytest

from tractwise.analytics.studies import StudyResult
from tractwise.report.studies.synthetic_control.view import SyntheticControl


@pytest.mark.parametrize(
    ("times", "title", "start"),
    [
        ([1988, 1989], "Year", "1989"),
        ([19, 20], "Period", "20"),
        (["2019-12-31", "2020-12-31"], "Year", "December 2020"),
        (["2021-01-31", "2021-02-28"], "Month", "February 2021"),
        (["2020-03-02", "2020-03-09"], "Day", "2020-03-09"),
    ],
)
def test_the_time_axis_is_named_after_the_periods(times, title, start):
    tables = {"series": pd.DataFrame({"time": times})}
    view = SyntheticControl(StudyResult("synthetic-control", "", {"start": times[1]}, tables), "Rent", ".0f")
    assert (view.time, view.start[1]) == (title, f"Tested from {start}")
