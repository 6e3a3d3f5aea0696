"""Small generated files in the layout of the PUMS."""

import pandas as pd


def write_pums(path, year, rows, weight="WGTP", replicates=True, **constants):
    """Each replicate equals the weight, except that a row's `first` replaces its first."""
    frame = pd.DataFrame(rows)
    first = frame.pop("first").fillna(frame[weight]) if "first" in frame else frame[weight]
    serials = frame.pop("serial") if "serial" in frame else frame.index + 1
    defaults = {
        "SERIALNO": [f"{year}HU{serial:07}" for serial in serials],
        "ST": 99,
        "PUMA": 101,
        "ADJINC": 10**6,
    }
    defaults |= {"ADJHSG": 10**6} if weight == "WGTP" else {}
    given = {
        name: cell for name, cell in (defaults | constants).items() if name not in frame and cell is not None
    }
    copies = {f"{weight}{n}": first if n == 1 else frame[weight] for n in range(1, 81) if replicates}
    pd.concat([pd.DataFrame(given | copies, index=frame.index), frame], axis=1).convert_dtypes().to_csv(
        path, index=False
    )
    return path


def renter(weight, income, rent, **more):
    percent = min(101, round(1200 * rent / income)) if income > 0 else None
    return {"WGTP": weight, "NP": 4, "TEN": 3, "HINCP": income, "GRNTP": rent, "GRPIP": percent, **more}


def owner(weight, income, value, cost=1000, **more):
    percent = min(101, round(1200 * cost / income)) if income > 0 else None
    return {
        "WGTP": weight,
        "NP": 4,
        "TEN": 1,
        "HINCP": income,
        "VALP": value,
        "SMOCP": cost,
        "OCPIP": percent,
        **more,
    }


def person(serial, number, weight, race, origin=1, **more):
    return {"serial": serial, "SPORDER": number, "PWGTP": weight, "RAC1P": race, "HISP": origin, **more}
