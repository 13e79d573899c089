"""The GA's random numbers, in plain Python. The kernel draws the very same ones.

Each individual of a run has a 64-bit word that depends on the run's stream and the individual's
serial number alone. All draws that concern it come from that word, so the kernel can score
children in any order and make a winner again later.
"""

from collections.abc import Iterator

# SplitMix64 (Steele, Lea and Flood) turns serial numbers into words.
GAMMA, MIX_1, MIX_2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
# A multiplicative congruential generator (Steele and Vigna) goes on from a word. Only its high
# bits are good, and only they decide a draw.
MULTIPLIER = 0xF1357AEA2E62A9C5
CHANCES = 2**32

_WORDS = 2**64


class Draws:
    """The draws of one individual."""

    def __init__(self, stream: int, serial: int) -> None:
        word = (stream + serial * GAMMA) % _WORDS
        word = (word ^ (word >> 30)) * MIX_1 % _WORDS
        word = (word ^ (word >> 27)) * MIX_2 % _WORDS
        self.word = word ^ (word >> 31)

    def swap_with(self, n: int) -> int:
        """Draw one of 0, ..., n - 1 for the shuffle, from the low half of the first word."""
        return self.word % 2**32 * n >> 32

    def below(self, n: int) -> int:
        """Draw one of 0, ..., n - 1."""
        drawn = self.word * n >> 64
        self.word = self.word * MULTIPLIER % _WORDS
        return drawn

    def chance(self, probability: float) -> bool:
        return self.below(CHANCES) < probability * CHANCES

    def stretch(self, size: int) -> tuple[int, int]:
        """The slice from one random position to another, both included."""
        i = self.below(size)
        j = self.below(size)
        return min(i, j), max(i, j) + 1

    def sample(self, n: int, k: int) -> Iterator[int]:
        """k different ones of 0, ..., n - 1 in random order, each drawn when it is asked for."""
        deck = list(range(n))
        for _ in range(k):
            place = self.below(len(deck))
            yield deck[place]
            deck[place] = deck[-1]
            deck.pop()
