"""From transcripts alone to an alignment of every clip: a flat start, then Viterbi training of growing mixtures."""

import functools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from vsrphone.errors import VsrError
from vsrphone.frontend import cepstra
from vsrphone.frontend.spectrum import BANDS, LOG_STEPS_PER_DB
from vsrphone.language.pronouncer import Pronouncer
from vsrphone.training.alignment import Alignment, Graph, best_path, build_graph
from vsrphone.training.corpus import Corpus, log_bands_of
from vsrphone.training.layers import prime_products
from vsrphone.training.mixtures import Mixtures, allot_gaussians, fit_lda, fit_mixtures, windows
from vsrphone.training.transcripts import variants_reader
from vsrphone.training.tying import tie, untied_segments

_SUBSET_FRAMES = 1_200_000
# (units, Gaussians a unit) of each pass; 0 units means no context.
_PASSES = [(0, 1)] * 4 + [(0, 2)] * 2 + [(0, 4)] * 2 + [(400, 2), (400, 4), (800, 4), (800, 6)]
_EDGE_SLACK_FRAMES = 5


@dataclass(frozen=True)
class Transcribed:
    """A corpus made ready for alignment."""

    corpus: Corpus
    phones: tuple[str, ...]
    typical_shape: np.ndarray
    features: np.ndarray  # int8 (frames, 50), each clip from a fresh state
    graphs: dict[int, Graph]  # for each clip that has words, all of which can be pronounced
    loud_spans: np.ndarray  # (clips, 2): the first loud frame, and the one after the last

    def rows(self, clip: int) -> slice:
        return self.corpus.rows(clip)


def _loud_span(energy: np.ndarray) -> tuple[int, int]:
    peak, floor = energy.max(), np.percentile(energy, 5)
    threshold = np.clip(floor + 7 * LOG_STEPS_PER_DB, peak - 38 * LOG_STEPS_PER_DB, peak - 12 * LOG_STEPS_PER_DB)
    loud = np.flatnonzero(energy > threshold)
    return loud[0], loud[-1] + 1


def _typical_shape(corpus: Corpus, clips: list[int]) -> np.ndarray:
    shapes = []
    for clip in clips[:: max(1, len(clips) // 3000)]:
        bands = log_bands_of(corpus.band_powers(clip)).astype(np.int32)
        loud = bands[bands[:, BANDS] > bands[:, BANDS].max() - 15 * LOG_STEPS_PER_DB]
        shapes.append((loud[:, :BANDS] - loud[:, BANDS:]).mean(axis=0))
    return np.mean(shapes, axis=0).astype(np.int16)


def transcribe(corpus: Corpus, pronouncer: Pronouncer, typical_shape: np.ndarray | None = None) -> Transcribed:
    """`typical_shape` is that of a model that will hear these features. Without one, it is measured."""
    graphs, variants_in = {}, variants_reader(pronouncer)
    for index, clip in enumerate(tqdm(corpus.clips, "transcripts", unit="clip")):
        words = variants_in(clip.text)
        if words and corpus.frame_count(index) >= 3 * sum(len(word[0]) for word in words):
            graph = build_graph(words, len(pronouncer.phones))
            if len(graph.keys) < 1 << 15:
                graphs[index] = graph
    if not graphs:
        raise VsrError("no clip has a transcript that the dictionary can pronounce and the audio is long enough for")
    shape = _typical_shape(corpus, list(graphs)) if typical_shape is None else typical_shape
    features = np.zeros((len(corpus.samples), cepstra.FEATURES), np.int8)
    data = Transcribed(corpus, pronouncer.phones, shape, features, graphs, np.zeros((len(corpus.clips), 2), np.int64))
    for index in tqdm(graphs, "features", unit="clip"):
        bands = log_bands_of(corpus.band_powers(index))
        features[data.rows(index)] = cepstra.features_of(bands, shape, cepstra.fresh_state())
        data.loud_spans[index] = _loud_span(bands[:, BANDS])
    return data


def align(
    data: Transcribed,
    clips: Iterable[int],
    project: Callable[[np.ndarray], np.ndarray],
    mixtures: Mixtures,
    unit_of_key: np.ndarray,
    jobs: int = 1,
) -> Alignment:
    """Align the clips with a model whose `project` turns a clip's features into a vector for each frame."""
    result = Alignment(np.full(len(data.features), -1, np.int32), np.full(len(data.features), -1, np.int16))

    def align_one(clip: int) -> None:
        graph, rows = data.graphs[clip], data.rows(clip)
        # Left free, the first and last phones of short clips swallow the silence beside them, and keep it.
        earliest, latest = data.loud_spans[clip] + (-_EDGE_SLACK_FRAMES, _EDGE_SLACK_FRAMES)
        path = best_path(graph, unit_of_key, mixtures, project(data.features[rows]), earliest, latest)
        if len(path):
            result.keys[rows], result.words[rows] = graph.keys[path], graph.words[path]

    clips = list(clips)
    with ThreadPoolExecutor(jobs, initializer=prime_products) as pool:
        list(tqdm(pool.map(align_one, clips), "aligning", len(clips), unit="clip", leave=False))
    return result


def _even_keys(data: Transcribed, clip: int) -> np.ndarray:
    """The flat start: quiet edges are silence, and the segments share the rest evenly."""
    graph, state, path = data.graphs[clip], 0, []
    while state < len(graph.keys) - 1:
        state = graph.targets[graph.first_arc[state]]
        path.append(graph.keys[state])
    spoken = np.array(path)[np.array(path) > 0]
    keys = np.zeros(data.corpus.frame_count(clip), np.int32)
    first, last = data.loud_spans[clip]
    keys[first:last] = spoken[np.arange(last - first) * len(spoken) // (last - first)]
    return keys


def _by_lda(matrix: np.ndarray, bias: np.ndarray, features: np.ndarray) -> np.ndarray:
    return windows(features).astype(np.float32) @ matrix + bias


def first_alignment(data: Transcribed, trainable: list[int], random: np.random.Generator) -> Alignment:
    """Train on some of the `trainable` clips, short ones first, and align all clips."""
    lengths = np.diff(data.corpus.starts)
    # Short clips are likelier to be chosen: an even split says little about a long one.
    order = np.array(trainable)[np.argsort(random.random(len(trainable)) * lengths[trainable] ** 0.5)]
    subset = np.sort(order[: np.searchsorted(np.cumsum(lengths[order]), _SUBSET_FRAMES) + 1]).tolist()
    inputs = np.concatenate([windows(data.features[data.rows(clip)]) for clip in subset])
    keys = np.concatenate([_even_keys(data, clip) for clip in subset])
    phones = len(data.phones)
    unit_of_key = untied_segments(phones)
    for number, (units, per_unit) in enumerate(tqdm(_PASSES, "flat start", unit="pass"), 1):
        known, labels = inputs[keys >= 0], keys[keys >= 0]
        matrix, bias = fit_lda(known, unit_of_key[labels])
        vectors = known.astype(np.float32) @ matrix + bias
        if units:
            unit_of_key = tie(vectors, labels, phones, units)
        counts = np.bincount(unit_of_key[labels], minlength=unit_of_key.max() + 1)
        shares = allot_gaussians(counts, len(counts) * per_unit + 32, for_silence=33)
        mixtures = fit_mixtures(vectors, unit_of_key[labels], shares, random)
        clips = data.graphs if number == len(_PASSES) else subset
        alignment = align(data, clips, functools.partial(_by_lda, matrix, bias), mixtures, unit_of_key)
        keys = np.concatenate([alignment.keys[data.rows(clip)] for clip in subset])
        if (keys < 0).all():
            raise VsrError("no clip could be aligned with its transcript")
    return alignment
