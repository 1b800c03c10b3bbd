"""Published figures, measured on other corpora and with ARM's own simulator.

Astrov, Bauer and Stan, "High performance speaker and vocabulary independent ASR technology for mobile phones", table 3;
Astrov, "Optimization of algorithms for large vocabulary isolated word recognition in embedded devices", chapter 7.
"""

PAPER_ENTRIES = 30
# For that many words, in the order of `simulator.cores.CORES`.
CDHMM_MHZ = (26.2, 28.9, 30.3)
SDCHMM_MHZ = (7.7, 8.2, 12.7)
SEARCH_MHZ = (8.3, 9.1, 13.5)
GAUSSIAN_KILOBYTES = (31.2, 12.08)  # CDHMM, SDCHMM

# By the size of the list: the stem tree with frame dropping on an ARM920T, over city names.
LIST_SEARCH_MHZ = {495: 5.4, 1500: 14.9, 20_000: 98, 77_000: 217}
LIST_KILOBYTES: dict[int, float] = {495: 53, 1500: 157, 20_000: 2100, 77_000: 6800}
LINEAR_KILOBYTES, UNDROPPED_SEARCH_MHZ = 301, 71.8  # of 1,500 entries, without the tree and without frame dropping
LIST_ERROR = {495: 13.3, 1500: 18.6, 20_000: 42.3, 77_000: 59.2}
LIST_ERROR_TOP5 = {495: 4.5, 1500: 6.8, 20_000: 19.5, 77_000: 32.0}
