"""Find a street by its name, forgiving accents, case and slips."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from roadpart._support.arrays import Indices, Matrix, Vector
from roadpart.analysis.summary.segment_stats import segment_stats
from roadpart.tables.cells import plain
from roadpart.town import Town, once_a_town

_LEAST_SCORE = 70
_LONGEST_QUERY = 100
_GOOD_FIT = 80
_FEW_NAMES = 5


@dataclass(frozen=True)
class Match:
    """A street: all the segments of that name, the one to show, and the fit from 0 to 100."""

    name: str
    positions: tuple[int, ...]
    position: int
    score: float


def find_streets(town: Town, query: str, count: int = 8) -> list[Match]:
    """Return the streets whose names best fit the query, best first.

    Words may come in any order, and be left out or cut short. A segment's id finds it too.
    """
    from rapidfuzz import fuzz, process

    segments, known = town.streets.segments, segment_stats(town)
    words = _plain_words(query[:_LONGEST_QUERY]).split()
    if not words:
        return []
    names, vocabulary, word_index, starts = _index(town)
    whole = process.cdist([" ".join(words)], names, scorer=fuzz.ratio)[0]
    fits = np.maximum.reduceat(_word_fits(words, vocabulary)[:, word_index], starts, axis=1)
    scores = 0.95 * _name_scores(words, fits) + 0.05 * whole
    scores = np.maximum(scores, np.where(whole >= 90, whole - 5, 0))

    matches = [
        Match(known.names[known.name_codes[at]] or query.strip(), (at,), at, 100.0)
        for at in np.flatnonzero(segments["segment"] == query.strip()).tolist()
    ]
    for code in np.argsort(-scores, kind="stable")[:count]:
        if scores[code] >= _LEAST_SCORE:
            positions = np.flatnonzero(known.name_codes == code)
            has_data = known.rows[positions].max(axis=1) >= 0
            shown = np.lexsort((segments["length_m"].to_numpy()[positions], has_data))[-1]
            name, score = known.names[code], float(scores[code])
            matches.append(Match(name, tuple(positions.tolist()), int(positions[shown]), score))
    return matches[:count]


def _plain_words(text: str) -> str:
    return " ".join(re.findall(r"\w+", plain(text)))


@once_a_town
def _index(town: Town) -> tuple[list[str], list[str], Indices, Indices]:
    """Return the plain names, their distinct words, and where each name's words are in those."""
    names = segment_stats(town).names
    bare = [_plain_words(name) for name in names]
    split = [
        f"{one} {_plain_words(_unglued(name))}".split(" ")
        for one, name in zip(bare, names, strict=True)
    ]
    vocabulary, word_index = np.unique([w for words in split for w in words], return_inverse=True)
    starts = np.cumsum([0, *map(len, split[:-1])])
    return bare, vocabulary.tolist(), word_index, starts


def _unglued(name: str) -> str:
    """Part the words of a sensor's label, such as "RueDesEcoles14"."""
    parted = ""
    for before, letter in pairwise(f" {name}"):
        starts_word = before.islower() and letter.isupper()
        parted += f" {letter}" if starts_word or before.isdigit() != letter.isdigit() else letter
    return parted


def _name_scores(words: list[str], fits: Matrix) -> Vector:
    """Score each name by how well it fits the words typed, given as words by names."""
    names, lengths = fits.shape[1], np.array([min(len(word), 6) for word in words])
    holders = (fits >= _LEAST_SCORE).sum(axis=1)
    # A word that is short, or in many names ("rue"), says little about which one is meant.
    weights = np.log(1 + names / np.maximum(holders, 1)) * lengths**2
    # One that few names have is enough alone, whatever was typed round it.
    telling = fits[(lengths > 3) & (holders <= _FEW_NAMES)].max(axis=0, initial=0)
    mean = np.average(fits, axis=0, weights=weights)
    return np.where(telling >= _GOOD_FIT, np.maximum(mean, 75 + mean / 10), mean)


def _abbreviates(short: str, word: str) -> bool:
    """Tell whether `short` could stand for `word`, as "rte" does for "route"."""
    letters = iter(word)
    return (
        2 <= len(short) <= 3 < len(word)
        and short[0] == word[0]
        and all(c in letters for c in short)
    )


def _word_fits(words: list[str], vocabulary: list[str]) -> Matrix:
    """Score each word typed against each word known, whole, in part or abbreviated."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    fits = 100 * process.cdist(words, vocabulary, scorer=OSA.normalized_similarity)
    for row, word in zip(fits, words, strict=True):
        beginnings = [known[: len(word)] for known in vocabulary]
        begun = 92 * process.cdist([word], beginnings, scorer=OSA.normalized_similarity)[0]
        telling = len(word) > 3 or not word.isascii()
        within = [telling and word in one for one in vocabulary]
        short = [_abbreviates(word, one) or _abbreviates(one, word) for one in vocabulary]
        row[:] = np.max([row, begun, np.where(within, 85, 0), np.where(short, 65, 0)], axis=0)
    return np.asarray(fits)
