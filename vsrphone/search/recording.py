"""The utterance's last frames, kept for the passes that follow the search."""

from typing import Annotated

import numpy as np

from vsrphone.acoustic.emission import DIMENSIONS
from vsrphone.jit.kernels import inline_kernel
from vsrphone.jit.records import Int64, Record

FRAMES = 2304  # above the longest utterance. A device keeps only as many as the review looks at.


class Recording(Record):
    """A ring."""

    frames: Int64
    times: Annotated[np.ndarray, np.int64, (FRAMES,)]  # in rows of the stream
    rises: Annotated[np.ndarray, np.uint16, (FRAMES,)]  # of the phone loop's best score
    vectors: Annotated[np.ndarray, np.int8, (FRAMES, DIMENSIONS)]


@inline_kernel
def record(recording: Recording, vector: np.ndarray, time: int, rise: int) -> None:
    place = recording.frames % FRAMES
    for dimension in range(DIMENSIONS):
        recording.vectors[place, dimension] = vector[dimension]
    recording.times[place], recording.rises[place] = time, rise
    recording.frames += 1
