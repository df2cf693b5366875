"""Name each cluster by what best tells it from the others, in a planner's words."""

from collections import Counter
from string import ascii_uppercase

from roadpart._support.language import tr
from roadpart.analysis.summary.cluster_stats import ClusterStats
from roadpart.analysis.summary.traits import HOURS, Claim
from roadpart.views.text.quantities import place_name, place_word
from roadpart.views.text.readings import counted_things

DISTRICTS_FROM_ALPHA = 0.75
Named = tuple[str, tuple[Claim, ...]]
"""A name, and the claims that it makes."""

_ROAD_KMH = 45  # from this median speed, a street is a road
_SHORT_STREET = 20  # letters
_NEARLY_AS_TELLING = 0.6
_WORTH_ADDING = 0.7  # deviations
# A rhythm says more than a speed or a volume, and what a street has says more than what it lacks.
_WEIGHTS = {"volume": 0.6, "speed": 0.8, "early": 0.85}
_LACKING = 0.75
_SAYS_THE_SAME = ({"early", "morning", "tide"}, {"morning", "midday"}, {"midday", "evening"})


def name_clusters(clusters: list[ClusterStats], alpha: float, *, workdays: bool) -> list[Named]:
    """Name the clusters. Those whose names would be alike move on to more detailed ones.

    Commuters are spoken of only if the clusters are of `workdays`.
    """
    words = [_phrases(stats, workdays=workdays) for stats in clusters]
    ranked = [
        sorted((c for c in stats.claims if _key(c) in own), key=_weighted, reverse=True)
        if alpha < DISTRICTS_FROM_ALPHA
        else []
        for stats, own in zip(clusters, words, strict=True)
    ]
    _spread_out(ranked)
    choices = [
        [*_by_traits(stats, claims, own), *((name, ()) for name in _by_place(stats, alpha))]
        for stats, claims, own in zip(clusters, ranked, words, strict=True)
    ]
    while True:
        uses = Counter(names[0][0] for names in choices)
        clashing = [names for names in choices if uses[names[0][0]] > 1 and len(names) > 1]
        if not clashing:
            return [names[0] for names in choices]
        for names in clashing:
            del names[0]


def _key(claim: Claim) -> tuple[str, bool]:
    return claim.trait, claim.is_more


def _weighted(claim: Claim) -> float:
    is_a_lack = not claim.is_more and claim.trait in HOURS
    return claim.strength * (_LACKING if is_a_lack else _WEIGHTS.get(claim.trait, 1))


def _spread_out(ranked: list[list[Claim]]) -> None:
    """Put first in each list a claim that no other cluster has more right to, where one is near."""
    bids = [
        (claim, index)
        for index, claims in enumerate(ranked)
        for claim in claims
        if _weighted(claim) >= _NEARLY_AS_TELLING * _weighted(claims[0])
    ]
    taken, served = set(), set()
    for claim, index in sorted(bids, key=lambda bid: -_weighted(bid[0])):
        if _key(claim) not in taken and index not in served:
            taken.add(_key(claim))
            served.add(index)
            ranked[index].remove(claim)
            ranked[index].insert(0, claim)


def _by_traits(
    stats: ClusterStats, claims: list[Claim], words: dict[tuple[str, bool], tuple[str, str]]
) -> list[Named]:
    if not claims:
        return []
    first, kind = claims[0], words[_key(claims[0])][0]
    others = [c for c in claims[1:] if not any({c.trait, first.trait} <= s for s in _SAYS_THE_SAME)]

    def along_with(detail: str, *more: Claim) -> Named:
        return tr("{kind}, {detail}", kind=kind, detail=detail), (first, *more)

    by_second = [along_with(words[_key(claim)][1], claim) for claim in others]
    if stats.compact or stats.is_outlying:
        names = [along_with(place_word(stats)), *by_second]
    elif others and _weighted(others[0]) >= _WORTH_ADDING:
        names = by_second
    else:
        names = [(kind, (first,)), *by_second]
    return names + [along_with(street) for street in stats.main_streets[:1]]


def _by_place(stats: ClusterStats, alpha: float) -> list[str]:
    """List the names that say only where a cluster is. The last is unique."""
    place, streets = place_name(stats), stats.main_streets
    names: list[str] = [tr("{place}: {street}", place=place, street=one) for one in streets[:2]]
    if not stats.compact and alpha < DISTRICTS_FROM_ALPHA:
        names[:0] = [tr("Streets like {street}", street=street) for street in streets[:1]]
    elif not streets or len(streets[0]) > _SHORT_STREET:
        names.insert(0, place)
    details = []
    if stats.compact:
        details.append(tr("{km:,.1f} km out", km=stats.km_out))
    elif stats.median_kmh is not None:
        details.append(tr("about {speed:.0f} km/h", speed=stats.median_kmh))
    laps, letter = divmod(stats.number - 1, len(ascii_uppercase))
    details.append(tr("part {letter}", letter=ascii_uppercase[letter] * (laps + 1)))
    return names + [tr("{kind}, {detail}", kind=place, detail=detail) for detail in details]


def _phrases(stats: ClusterStats, *, workdays: bool) -> dict[tuple[str, bool], tuple[str, str]]:
    """Return, for each claim that can be put in words, a name and a detail to follow another."""
    is_road = (stats.median_kmh or 0) >= _ROAD_KMH
    words: dict[tuple[str, bool], tuple[str, str]] = {
        ("speed", True): (tr("Fast roads") if is_road else tr("Faster streets"), tr("faster")),
        ("speed", False): (tr("Slower roads") if is_road else tr("Slow streets"), tr("slower")),
        ("main", True): (tr("Main roads"), tr("main roads")),
        ("main", False): (tr("Local streets"), tr("local streets")),
        ("oneway", True): (tr("One-way streets"), tr("one-way")),
    }
    if not stats.counted:  # The curves are of speeds.
        return words | {
            ("morning", False): (tr("Slow in the morning"), tr("slow mornings")),
            ("midday", False): (tr("Slow at midday"), tr("slow at midday")),
            ("evening", False): (tr("Slow in the evening"), tr("slow evenings")),
            ("late", True): (tr("Much faster at night"), tr("faster at night")),
            ("weekend", True): (tr("Faster at weekends"), tr("faster at weekends")),
        }
    words |= {
        ("early", True): (tr("Busy early in the morning"), tr("early traffic")),
        ("morning", True): (tr("Busy in the morning"), tr("busy mornings")),
        ("morning", False): (tr("Quiet in the morning"), tr("quiet mornings")),
        ("midday", True): (tr("Busy at midday"), tr("busy at midday")),
        ("midday", False): (tr("Midday lull"), tr("midday lull")),
        ("evening", True): (tr("Busy in the evening"), tr("busy evenings")),
        ("late", True): (tr("Busy late at night"), tr("busy at night")),
        ("late", False): (tr("Quiet at night"), tr("quiet at night")),
        ("weekend", True): (tr("Weekend traffic"), tr("busier weekends")),
        ("weekend", False): (tr("Weekday traffic"), tr("quiet weekends")),
        ("tide", True): (tr("Tidal flow"), tr("tidal flow")),
        ("volume", True): (tr("Busy roads") if is_road else tr("Busy streets"), tr("busy")),
        ("volume", False): (tr("Quiet roads") if is_road else tr("Quiet streets"), tr("quiet")),
    }
    if workdays and stats.mode in {"motor", "bike"}:
        words["morning", True] = tr("Morning commuter routes"), tr("morning rush")
        words["evening", True] = tr("Evening commuter routes"), tr("evening rush")
        words["tide", True] = tr("Tidal commuter routes"), tr("tidal flow")
    if stats.mode != "motor":
        things = counted_things(stats.mode)
        named = {
            ("volume", True): tr("Many {things}", things=things),
            ("volume", False): tr("Few {things}", things=things),
            ("weekend", True): tr("Weekend {things}", things=things),
            ("weekend", False): tr("Weekday {things}", things=things),
        }
        words |= {key: (name, words[key][1]) for key, name in named.items()}
    return words
