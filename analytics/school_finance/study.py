"""`model = "school-finance"`: fit one year, predict another, and try other policies."""

from collections import defaultdict
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from tractwise.analytics.school_finance.comparing import describe, fit_tables
from tractwise.analytics.school_finance.economy import Metro, Parameters, Policy, Regime
from tractwise.analytics.school_finance.equilibrium import (
    MAX_ITERATIONS,
    TOLERANCE,
    Equilibrium,
    has_rival,
    solve_equilibrium,
)
from tractwise.analytics.school_finance.estimation import Estimate, estimate_parameters
from tractwise.analytics.school_finance.reading import Year
from tractwise.analytics.studies import Inputs, Study, StudyResult
from tractwise.common.errors import TractwiseError
from tractwise.common.progress import track
from tractwise.common.settings import Settings, validate
from tractwise.common.wording import counted

FIT, PREDICTION = "fit", "prediction"

_Z_95 = 1.959964


class Estimation(Settings):
    starts: int = Field(default=3, ge=1, le=16)
    max_iterations: int = Field(default=100, ge=1)


class Solver(Settings):
    tolerance: float = Field(default=TOLERANCE, ge=1e-13, le=1e-6)
    max_iterations: int = Field(default=MAX_ITERATIONS, ge=1)


class Experiment(Settings):
    """Changes to the policy of the `baseline` year. Under another regime, none of that year's policy carries over."""

    baseline: Literal["fit", "prediction"] = "fit"
    regime: Regime | None = None
    guaranteed_base: float | None = None
    flat_aid: float | None = None
    foundation_level: float | None = None
    foundation_floor: float | None = None
    tax_rate: float | None = None

    def policy(self, before: Policy, name: str) -> Policy:
        kept = before.model_dump() if self.regime in (None, before.regime) else {}
        changes = self.model_dump(exclude={"baseline"}, exclude_none=True)
        return validate(Policy, kept | changes, f"experiments.{name}")


class SchoolFinance(Study, Year):
    parameters: Parameters | None = None
    estimation: Estimation = Estimation()
    equilibrium: Solver = Solver()
    prediction: Year | None = None
    experiments: dict[str, Experiment] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _scenarios_are_distinct(self) -> Self:
        for name, experiment in self.experiments.items():
            if name in (FIT, PREDICTION):
                raise ValueError(f'"{name}" is the name of a year\'s own results. Rename experiments.{name}.')
            if experiment.baseline == PREDICTION and not self.prediction:
                raise ValueError(f"experiments.{name} starts from the prediction. Add [prediction].")
        return self

    def run(self, inputs: Inputs) -> StudyResult:
        findings = _Findings()
        years: dict[str, Year] = {FIT: self, **({PREDICTION: self.prediction} if self.prediction else {})}
        metros: dict[str, Metro] = {}
        for name, year in years.items():
            try:
                metros[name], tables, notes = year.read(inputs, metros.get(FIT))
                metros[name].grants(year.policy)
            except TractwiseError as error:
                raise TractwiseError(
                    f"[prediction]: {error}" if name == PREDICTION else str(error)
                ) from error
            findings.add(name, tables)
            findings.notes += [f"Prediction: {note}" if name == PREDICTION else note for note in notes]
        policies = {
            name: one.policy(years[one.baseline].policy, name) for name, one in self.experiments.items()
        }

        estimate, parameters = None, self.parameters
        if parameters is None:
            estimate = estimate_parameters(metros[FIT], self.policy, **self.estimation.model_dump())
            parameters = estimate.equilibrium.parameters
            findings.notes += estimate.notes
        limits = self.equilibrium.model_dump()
        solved = {
            name: solve_equilibrium(metros[name], years[name].policy, parameters, **limits) for name in years
        }
        if not solved[FIT].converged:
            raise TractwiseError(
                f"no equilibrium was found in {counted(solved[FIT].iterations, 'iteration')}. Check that the lowest "
                "income can pay lowest_price and its taxes, or raise max_iterations under [equilibrium]."
            )
        for name, found in solved.items():
            findings.add_scenario(name, found, name, found)
        for name, experiment in track(self.experiments.items(), "Policy experiments"):
            before = solved[experiment.baseline]
            start = before if before.converged else None
            after = solve_equilibrium(before.metro, policies[name], parameters, start=start, **limits)
            findings.add_scenario(name, after, experiment.baseline, before)
        return findings.result(self.model, parameters, estimate)


class _Findings:
    """Collects each scenario's rows of the result tables."""

    def __init__(self) -> None:
        self._rows: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.notes: list[str] = []

    def add(self, scenario: str, tables: dict[str, pd.DataFrame]) -> None:
        for name, table in tables.items():
            self._rows[name].append(table.assign(scenario=scenario)[["scenario", *table.columns]])

    def add_scenario(self, name: str, found: Equilibrium, baseline: str, before: Equilibrium) -> None:
        converged = found.converged and before.converged
        status = {"baseline": baseline, "regime": found.policy.regime, "converged": converged}
        heading = pd.DataFrame([{**status, "iterations": found.iterations}])
        if not converged:
            self.add(name, {"scenarios": heading})
            self.notes.append(
                f'No equilibrium was found for "{baseline if found.converged else name}", so "{name}" has no results. '
                "Its taxes may be more than the lowest income can pay; or raise max_iterations under [equilibrium]."
            )
            return
        tables = describe(found, before)
        self.add(name, tables | {"scenarios": heading.join(tables["scenarios"])})
        if found is before:
            self.add(name, fit_tables(found))
        if has_rival(found):
            origin = "equal prices" if found is before else f'those of "{baseline}"'
            self.notes.append(
                f'"{name}" has more than one equilibrium. The one shown is reached from {origin}.'
            )
        if recaptured := int((found.outcomes.aid < -1e-9 * found.outcomes.spending).sum()):
            self.notes.append(
                f'In "{name}", the property tax raises more than the allowance in {counted(recaptured, "district")}. '
                "The state keeps the excess, which shows as negative aid."
            )

    def result(self, model: str, parameters: Parameters, estimate: Estimate | None) -> StudyResult:
        tables = {"parameters": _parameter_table(parameters, estimate)}
        tables |= {name: pd.concat(rows, ignore_index=True) for name, rows in self._rows.items()}
        if estimate:
            tables["error_covariance"] = (
                estimate.sigma.stack()
                .rename_axis(["outcome", "other_outcome"])
                .reset_index(name="covariance")
            )

        def rows(table: str, scenario: str) -> list[dict[str, Any]]:
            found = tables.get(table, pd.DataFrame({"scenario": []}))
            return list(found[found["scenario"] == scenario].drop(columns="scenario").to_dict("records"))

        scenarios = {
            name: rows("scenarios", name)[0]
            | {table: rows(table, name) for table in ("districts", "income_groups")}
            for name in tables["scenarios"]["scenario"]
        }
        fit, prediction = scenarios.pop(FIT), scenarios.pop(PREDICTION, None)
        values = {
            "converged": bool(tables["scenarios"]["converged"].all())
            and (estimate is None or estimate.converged),
            "parameters": tables["parameters"]
            .set_index("parameter")[["estimate", "std_error"]]
            .to_dict("index"),
            "estimation": estimate
            and {key: getattr(estimate, key) for key in ("converged", "iterations", "objective")},
            **{
                key: value
                for key, value in fit.items()
                if key not in ("baseline", "converged", "welfare_change")
            },
            "fit_statistics": rows("fit_statistics", FIT),
            "prediction": prediction and prediction | {"fit_statistics": rows("fit_statistics", PREDICTION)},
            "experiments": scenarios,
        }
        return StudyResult(model, _summary(values), values, tables, tuple(self.notes))


def _parameter_table(parameters: Parameters, estimate: Estimate | None) -> pd.DataFrame:
    table = pd.Series(parameters.model_dump()).rename_axis("parameter").reset_index(name="estimate")
    table["std_error"] = estimate.std_error.to_numpy() if estimate else np.nan
    reach = _Z_95 * table["std_error"]
    return table.assign(lower=table["estimate"] - reach, upper=table["estimate"] + reach)


def _summary(values: dict[str, Any]) -> str:
    def amount(number: float, sign: str = "") -> str:
        return f"{number:{sign},.0f}" if values["spending"] >= 100 else f"{number:{sign}.3g}"

    def shown(name: str, estimate: float, std_error: float) -> str:
        return f"{name} {estimate:.3g}" + (f" (standard error {std_error:.2g})" if std_error > 0 else "")

    tastes = ", ".join(shown(name, **found) for name, found in values["parameters"].items())
    lines = [] if values["converged"] else ["Not everything converged: see the notes."]
    done = "Estimated" if values["estimation"] else "Solved"
    lines.append(f"{done} on {counted(len(values['districts']), 'district')}: {tastes}.")
    for label, year in (("Fit", values), ("Prediction", values["prediction"])):
        if year and year["districts"]:
            agreement = ", ".join(
                f"{row['correlation']:.2f} for {row['outcome'].replace('_', ' ')}"
                for row in year["fit_statistics"]
                if not np.isnan(row["correlation"])
            )
            lines.append(
                f"{label}, under {year['regime'].replace('-', ' ')}: "
                f"spending averages {amount(year['spending'])} a pupil."
                + (f" Correlation with the data is {agreement}." if agreement else "")
            )
    for name, after in values["experiments"].items():
        if after["converged"]:
            before = values if after["baseline"] == FIT else values["prediction"]
            poorest, *_, richest = (group["welfare_change"] for group in after["income_groups"])
            lines.append(
                f'Under "{name}", spending moves by {amount(after["spending"] - before["spending"], "+")} a pupil, and '
                f"welfare by {amount(poorest, '+')} a year for the lowest income "
                f"and {amount(richest, '+')} for the highest."
            )
    return "\n".join(lines)


STUDY = SchoolFinance
