"""The Thumb instruction sets of the Cortex-M4 and Cortex-M0+, their timing, and the flash in front of them.

Clocks with no wait states, after ARM DDI 0439 and the RP2040 datasheet. `timing.py` adds what neighbours cost or save.

                                                        Cortex-M4                     Cortex-M0+
    Data processing, multiplication, any that IT skips  1                             1
    Division                                            2 to 11
    Load                                                2                             2
    Store                                               1; with a register offset, 2  2
    Load or store of n registers                        1 + n                         1 + n
    Branch taken                                        3                             2; BL, 3
    A jump to an address from memory                    3 more than the load          2 more
    Unaligned access                                    1 or 2 more                   a fault
"""
