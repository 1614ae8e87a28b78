"""What a unit does to a stream that passes through it, as far as a cold start needs to know."""

from enum import Enum, auto


class Effect(Enum):
    HEATS = auto()
    COOLS = auto()
    EXPANDS = auto()  # a vapour, for work
    COMPRESSES = auto()  # a vapour
    PUMPS = auto()  # a liquid
    THROTTLES = auto()
    DIVIDES = auto()  # into like streams
    SEPARATES = auto()  # into vapour and liquid
    UNKNOWN = auto()  # as in a mixer, whose outlet is like each inlet to some degree
