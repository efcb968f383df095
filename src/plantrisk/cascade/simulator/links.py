"""Drawing a block of sixteen independent links at once, a byte each.

A link is open if 7 random bits are below its probability in 128ths, rounded down. Where they are
equal, a further number decides by the remainder, so no probability is rounded.
"""

import numpy as np

from plantrisk.cascade.simulator.choices import GOLDEN, mix, uniform
from plantrisk.cascade.simulator.records import BLOCK, Records
from plantrisk.physics.compiled import at, inlined, lowest_bit

TOP_BITS = np.uint64(0x8080808080808080)
LOW_BITS = np.uint64(0x0101010101010101)


def blocks(loads: Records, rows: Records) -> Records:
    """The rows of the loads in sixteens. Each load is told where its own lie."""
    count = loads["end"] - loads["first"]
    loads["end_block"] = np.cumsum(-(-count // 16))
    loads["first_block"] = loads["end_block"] + -count // 16
    place = np.arange(len(rows)) + np.repeat(16 * loads["first_block"] - loads["first"], count)
    packed = np.zeros(loads["end_block"].max(initial=0), BLOCK)
    level, target = np.zeros(16 * len(packed), np.uint8), np.zeros(16 * len(packed), np.uint32)
    level[place], target[place] = np.minimum(128 * rows["value"], 127), rows["target"]
    for name, half in (("even", level[::2]), ("odd", level[1::2])):
        packed[name] = half.copy().view("<u8") | TOP_BITS
    packed["target"] = target.reshape(-1, 16)
    return packed


@inlined
def _top_bits(even: np.uint64, odd: np.uint64) -> np.uint64:
    return (even & TOP_BITS) >> at(7) | (odd & TOP_BITS) >> at(3)


@inlined
def open_links(block: Records, key: np.uint64, rows: Records, first: int, end: int) -> np.uint64:
    """Bit 4 k is set if link k is open, for the block that begins `rows[first:end]`."""
    bits = mix(key)
    # A byte keeps its top bit if the random part is at most its level.
    even, odd = block.even - (bits & ~TOP_BITS), block.odd - (mix(key + GOLDEN) & ~TOP_BITS)
    links = _top_bits(even - LOW_BITS, odd - LOW_BITS)
    ties = links ^ _top_bits(even, odd)
    if end - first < 16:
        ties &= (at(1) << at(4 * (end - first))) - at(1)
    while ties:
        scaled, bits = 128 * rows[at(first) + (lowest_bit(ties) >> at(2))].value, mix(bits)
        links |= at(uniform(bits) < scaled - min(int(scaled), 127)) << lowest_bit(ties)
        ties &= ties - at(1)
    return links
