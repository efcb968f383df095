"""Drawing independent links, sixteen at once in the processor's vector registers.

A link is open if 16 random bits are below its probability in 65,536ths, rounded down. Where they
are equal, a further number decides by the remainder, so no probability is rounded.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from plantrisk.cascade.simulator.choices import GOLDEN, MIX_STEPS, mix, uniform
from plantrisk.cascade.simulator.records import BLOCK, Records, Site
from plantrisk.physics.compiled import at, inlined

LEVELS = 1 << 16


def blocks(loads: Records, rows: Records) -> Records:
    """The rows of the loads in sixteens, then a block of none. Each load is told of its first."""
    count = loads["end"] - loads["first"]
    loads["block"] = np.cumsum(-(-count // 16)) + -count // 16
    place = np.arange(len(rows)) + np.repeat(16 * loads["block"] - loads["first"], count)
    number, lane = np.divmod(place, 16)
    packed = np.zeros(number.max(initial=-1) + 2, BLOCK)
    packed["level"][number, lane] = np.minimum(LEVELS * rows["value"], LEVELS - 1)
    packed["target"][number, lane] = rows["target"]
    packed["end"] = np.cumsum(np.bincount(number, minlength=len(packed)))
    packed["first"][1:] = packed["end"][:-1]
    packed["last"] = np.isin(packed["end"], loads["end"])
    return packed


def _compare(_typing: Any, block: Any, key: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word, short = ir.IntType(64), ir.IntType(16)
        words, shorts = ir.VectorType(word, 4), ir.VectorType(short, 16)
        bits = words([int(GOLDEN) * lane % 2**64 for lane in range(4)])
        keys = words(None)
        for lane in range(4):
            keys = builder.insert_element(keys, arguments[1], word(lane))
        bits = builder.add(bits, keys)
        for shift, factor in MIX_STEPS:
            bits = builder.xor(bits, builder.lshr(bits, words([int(shift)] * 4)))
            bits = builder.mul(bits, words([int(factor)] * 4))
        levels = builder.load(builder.bitcast(arguments[0], shorts.as_pointer()), align=2)
        lots = builder.bitcast(bits, shorts)
        masks = (builder.icmp_unsigned(sign, lots, levels) for sign in ("<", "=="))
        below, equal = (builder.zext(builder.bitcast(mask, short), word) for mask in masks)
        return builder.or_(below, builder.shl(equal, word(16)))

    return types.uint64(block, key), generate


compare = cast(Callable[[Records, np.uint64], np.uint64], intrinsic(_compare))
"""In kernels only. The random bits are `mix(key + k * GOLDEN)` for k from 0 to 3. Bit j is set if
those of link j are below its level, and bit 16 + j if they equal it."""


@inlined
def open_links(site: Site, number: int, seed: np.uint64) -> np.uint64:
    """Bit k is set if link k of this block is open."""
    block, key = site.blocks[at(number)], seed + at(5 * number) * GOLDEN
    links = compare(block, key)
    if links >> at(16):
        for k in range(block.end - block.first):
            scaled, key = LEVELS * site.rows[block.first + k].value, mix(key + at(4) * GOLDEN)
            if links >> at(16 + k) & at(1) and uniform(key) < scaled - block.level[k]:
                links |= at(1 << k)
    return links & at(0xFFFF)
