"""Cryptomatte 1.2 (Friedman and Jones 2015): each pixel holds IDs with their coverage, the largest first."""

import re
import struct
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from .arrays import Floats

OBJECT, ASSET, MATERIAL = KINDS = "CryptoObject", "CryptoAsset", "CryptoMaterial"  # in the order of labels.glsl
_PASS = re.compile(rf"({'|'.join(KINDS)})\d\d")
_WORD = 0xFFFFFFFF


def pass_names(kind: str, levels: int) -> tuple[str, ...]:
    """Each holds two levels."""
    return tuple(f"{kind}{index:02}" for index in range((levels + 1) // 2))


def by_kind(passes: Iterable[str]) -> dict[str, list[str]]:
    """Those that are Cryptomatte's, in order."""
    found: dict[str, list[str]] = {}
    for name in sorted(filter(is_pass, passes)):
        found.setdefault(name[:-2], []).append(name)
    return found


def is_pass(name: str) -> bool:
    return bool(_PASS.fullmatch(name))


def murmur3(name: str) -> int:
    """MurmurHash3's 32 bits, with a seed of 0."""

    def turned(word: int, bits: int) -> int:
        return (word << bits | word >> (32 - bits)) & _WORD

    data, state = name.encode(errors="surrogateescape"), 0
    for start in range(0, len(data), 4):
        block = data[start : start + 4]
        state ^= turned(int.from_bytes(block, "little") * 0xCC9E2D51 & _WORD, 15) * 0x1B873593 & _WORD
        if len(block) == 4:
            state = (turned(state, 13) * 5 + 0xE6546B64) & _WORD
    state ^= len(data)
    for shift, factor in ((16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 1)):
        state = (state ^ state >> shift) * factor & _WORD
    return state


def id_bits(name: str) -> int:
    """The hash, kept off the exponents of subnormal, infinite and invalid floats."""
    bits = murmur3(name)
    return bits ^ 1 << 23 if bits >> 23 & 255 in (0, 255) else bits


@lru_cache(maxsize=65536)
def id_of(name: str) -> float:
    return float(struct.unpack("<f", struct.pack("<I", id_bits(name)))[0])


def merged(first: Floats, second: Floats) -> Floats:
    """The sum of two pictures (..., levels, ID and coverage), with as many levels."""
    first, second = first.copy(), second.copy()
    for level in np.moveaxis(second, -2, 0):
        same = (first[..., 0] == level[..., :1]) & (first[..., 1] > 0)
        first[..., 1] += same * level[..., 1:]
        level[same.any(axis=-1)] = 0
    both = np.concatenate([first, second], axis=-2)
    order = np.argsort(-both[..., 1:], axis=-2, kind="stable")[..., : first.shape[-2], :]
    return np.take_along_axis(both, order, axis=-2)
