"""State codes in a project file."""

from typing import Annotated

from pydantic import BeforeValidator

_CODES = (
    "AL01 AK02 AZ04 AR05 CA06 CO08 CT09 DE10 DC11 FL12 GA13 HI15 ID16 IL17 IN18 IA19 KS20 KY21 LA22 ME23 MD24 MA25 "
    "MI26 MN27 MS28 MO29 MT30 NE31 NV32 NH33 NJ34 NM35 NY36 NC37 ND38 OH39 OK40 OR41 PA42 RI44 SC45 SD46 TN47 TX48 "
    "UT49 VT50 VA51 WA53 WV54 WI55 WY56 PR72"
)
STATE_CODES = {entry[:2]: entry[2:] for entry in _CODES.split()}


def _state_codes(states: object) -> list[str]:
    if states == "all":
        return list(STATE_CODES.values())
    codes = []
    for state in states if isinstance(states, list | tuple) else [states]:
        codes.append(STATE_CODES.get(str(state).upper(), str(state).zfill(2)))
        if codes[-1] not in STATE_CODES.values():
            raise ValueError(f'"{state}" is not a state. Write it like "MN" or "27", or set states = "all".')
    return codes


States = Annotated[tuple[str, ...], BeforeValidator(_state_codes)]
