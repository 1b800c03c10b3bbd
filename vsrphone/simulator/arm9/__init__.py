"""The ARMv4 instruction set on the ARM9TDMI pipeline, and the caches of the ARM920T and ARM940T.

Clocks with no wait states, after ARM DDI 0180:

    Data processing               1; 1 more with a shift by a register; 2 more if it writes the PC
    Branch                        3
    Load, store                   1; a load into the PC, 5
    Early use of a loaded value   1 more; up to 2 for a byte or halfword
    Load or store of n registers  n, and at least 2; 4 more to load the PC
    Multiply                      2 + the multiplier's significant bytes; 1 more if long

The caches have 64 ways and random replacement:

                        ARM920T             ARM940T
    Line, and its fill  8 words, 24 clocks  4 words, 16 clocks
    Write buffer        16 words            8 words
"""
