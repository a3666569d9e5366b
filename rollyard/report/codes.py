"""Short codes for stations, as unit diagrams have them."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

LONGEST_KEPT = 4


def station_codes(stations: Iterable[str]) -> dict[str, str]:
    """A different code for each station. A name that is short already is its own code."""
    names = sorted(set(stations))
    codes = {name: name for name in names if len(name) <= LONGEST_KEPT}
    taken = {code.upper() for code in codes.values()}
    for name in names:
        if name not in codes:
            codes[name] = next(code for code in _candidates(name) if code not in taken)
            taken.add(codes[name])
    return codes


def _candidates(name: str) -> Iterator[str]:
    """Initials or first letters, then those with other letters of the name, and last with a number."""
    words = re.findall(r"[^\W_]+", name.upper()) or ["?"]
    if number := re.match(r"\d{1,3}", words[0]):
        yield number[0] + "".join(word[0] for word in words[1:2])
    first = words[0][:3] if len(words) == 1 else "".join(word[0] for word in words[:3])
    yield first
    if len(words) > 1:
        yield words[0][:2] + words[-1][0]
    yield from (first[:2] + letter for letter in "".join(words)[2:])
    yield from (f"{first[:2]}{number}" for number in count(2))
