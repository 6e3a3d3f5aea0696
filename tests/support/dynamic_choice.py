"""The dynamic choice model written the plain way, with a zones-by-zones matrix for each type; and study files."""

import numpy as np
import pandas as pd
from scipy.optimize import root
from scipy.special import logsumexp, softmax

import tractwise

MINIMAL = 'model = "dynamic-choice"\nmoves = "moves.csv"\ntransitions = "transitions.csv"\ndiscount = 0.95\n'
DESCRIBED = MINIMAL + 'types = "types.csv"\nzones = "zones.csv"\nreference_group = "white"\n'


def run_study(folder, text=MINIMAL, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.toml").write_text(text)
    return tractwise.estimate(folder / "study.toml")


def inputs_of(simulation):
    return {name: getattr(simulation, name) for name in ("moves", "transitions", "types", "zones")}


def choice_probabilities(utilities, costs, transitions, discount):
    """Types by origins by destinations, by iterating on the paper's equations 19 and 20."""
    types, zones = utilities.shape
    flow = utilities[:, None, :] - np.asarray(costs)[:, None, None] * (1 - np.eye(zones))
    expected = np.zeros((types, zones))
    for _ in range(5000):
        values = flow + discount * (transitions @ expected)[:, None, :]
        top = values.max(axis=2)
        update = top + np.log(np.exp(values - top[:, :, None]).sum(axis=2)) + np.euler_gamma
        # A type's constant changes no choice, and would converge only at the rate of the discount.
        update -= update[:, :1]
        if np.abs(update - expected).max() < 1e-14:
            break
        expected = update
    assert np.allclose(logsumexp(values, axis=2) - logsumexp(values, axis=2)[:, :1], expected, atol=1e-12)
    return softmax(values, axis=2)


def moves_table(region, types, zones, counts):
    cells = pd.MultiIndex.from_product([[region], types, zones, zones])
    table = pd.Series(
        counts.ravel(), cells.set_names(["region", "type", "origin", "destination"]), name="count"
    )
    return table.reset_index()


def transitions_table(types, matrix):
    cells = pd.MultiIndex.from_product([types, types], names=["type", "next_type"])
    return pd.Series(np.ravel(matrix), cells, name="probability").reset_index()


class PlainMarket:
    """Section 5.1 of the paper, step by step. `members` marks the Black types in row 0 and the Hispanic in row 1."""

    def __init__(
        self, utilities, costs, transitions, discount, members, tastes, rent_coefficients, elasticities
    ):
        self.utilities, self.rules = utilities, (costs, transitions, discount)
        self.transitions, self.members, self.tastes = transitions, members, tastes
        self.rent_coefficients, self.elasticities = rent_coefficients, elasticities
        self.probabilities = choice_probabilities(utilities, *self.rules)

    def settle(self, households, burn_in=5):
        for _ in range(burn_in):
            households = np.einsum("kj,kjl->kl", households, self.probabilities)
        self.households = households
        self.births = households - self.transitions.T @ np.einsum(
            "kj,kjl->kl", households, self.probabilities
        )
        return self

    def shares(self, households):
        return self.members @ households / households.sum(axis=0)

    def taste(self, shares):
        b, h = shares
        return self.tastes @ np.array([b, b * b, h, h * h, b * h])

    def clear(self, expected, start, stock, periods, gain=0.0):
        change = self.taste(expected) - self.taste(self.shares(self.households)) + gain

        def demand(log_rents):
            utilities = self.utilities + change - np.outer(self.rent_coefficients, log_rents)
            probabilities, households = choice_probabilities(utilities, *self.rules), start
            for _ in range(periods):
                households = (
                    self.transitions.T @ np.einsum("kj,kjl->kl", households, probabilities) + self.births
                )
            return households

        def excess(log_rents):
            return np.log(demand(log_rents).sum(axis=0) / stock) - self.elasticities * log_rents

        found = root(excess, np.zeros(len(stock)), tol=1e-11)
        assert np.abs(found.fun).max() < 1e-10
        return demand(found.x), found.x

    def g(self, expected, periods):
        return self.shares(self.clear(expected, self.households, self.households.sum(axis=0), periods)[0])
