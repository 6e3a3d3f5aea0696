"""What every estimator's study shares: its file, its inputs and the shape of its result.

A model is a subpackage of tractwise.analytics. Its `study` module names its subclass of Study as STUDY,
and its results.toml describes each result table and column.
"""

from tractwise.analytics.studies.inputs import Input, Inputs, Query
from tractwise.analytics.studies.results import StudyResult
from tractwise.analytics.studies.study import Study, read_study

__all__ = ["Input", "Inputs", "Query", "Study", "StudyResult", "read_study"]
