import itertools

import numpy as np

from vsrphone.training import objective
from vsrphone.training.alignment import best_path, build_graph
from vsrphone.training.mixtures import Mixtures, fit_lda
from vsrphone.training.tying import tie, untied_segments


def test_the_gradients_are_the_slope_of_the_loss():
    random = np.random.default_rng(0)
    labels = random.integers(6, size=(objective.LANES, 5)).repeat(3, axis=1)
    bigram = objective.count_bigram(labels.ravel(), 6)
    vectors, slopes, offsets = (random.normal(0, 0.5, shape).astype(np.float32) for shape in [(15, 4, 32), (9, 4), 9])
    mixtures = Mixtures(np.array([0, 1, 3, 4, 7, 8, 9]), slopes, offsets)

    def loss():
        *_, mmi, entropy = objective.gradients(vectors, labels, mixtures, bigram, objective.NO_LESSON)
        return mmi + objective.CROSS_ENTROPY / 2 * entropy  # the entropy is that of doubled scores

    gradients = objective.gradients(vectors, labels, mixtures, bigram, objective.NO_LESSON)[:3]
    for parameter, gradient in zip((vectors, slopes, offsets), gradients, strict=True):
        direction = gradient / np.linalg.norm(gradient) * np.float32(0.01)
        parameter += direction
        above = loss()
        parameter -= 2 * direction
        below = loss()
        parameter += direction
        assert np.isclose((above - below) / 0.02, np.linalg.norm(gradient), rtol=0.05)


def test_a_pupil_that_scores_as_its_teacher_does_learns_from_the_labels_alone():
    random = np.random.default_rng(0)
    labels = random.integers(6, size=(objective.LANES, 5)).repeat(3, axis=1)
    bigram = objective.count_bigram(labels.ravel(), 6)
    vectors, slopes, offsets = (random.normal(0, 0.5, shape).astype(np.float32) for shape in [(15, 4, 32), (6, 4), 6])
    mixtures = Mixtures(np.arange(7), slopes, offsets)
    alone, _, _, lesson, *_ = objective.gradients(vectors, labels, mixtures, bigram, objective.NO_LESSON)
    assert np.allclose(lesson, objective.lesson(vectors, mixtures, bigram), atol=1e-6)
    taught = objective.gradients(vectors, labels, mixtures, bigram, lesson)[0]
    assert np.allclose(taught, (1 - objective.TEACHER_SHARE) * alone, atol=1e-4)


def test_alignment_finds_the_variant_and_the_pause_that_were_spoken():
    phones, unit_of_key = 4, untied_segments(4)
    graph = build_graph([[bytes([1, 2])], [bytes([3]), bytes([2, 3])]], phones)
    spoken = np.repeat([0, 1, 2, 3, 4, 5, 6, 0, 4, 5, 6, 7, 8, 9, 0], 3)
    means = 4 * np.eye(10, dtype=np.float32)
    mixtures = Mixtures(np.arange(11), means, np.zeros(10, np.float32))
    keys = graph.keys[best_path(graph, unit_of_key, mixtures, means[spoken], 0, len(spoken))]
    assert unit_of_key[keys].tolist() == spoken.tolist()
    neighbours = [int(key % phones) for key, _ in itertools.groupby(keys) if key]
    assert neighbours == [0, 0, 2, 1, 1, 0, 0, 0, 3, 2, 2, 0]


def test_tying_splits_the_one_segment_that_a_neighbour_changes():
    random = np.random.default_rng(0)
    keys = np.arange(12, 48).repeat(50)
    odd = (2 * 3 + 1) * 4 + 3
    vectors = random.normal(size=(len(keys), 2)) + 9 * (keys == odd)[:, None]
    units = tie(vectors, keys, 4, 11)
    assert units.max() == 10 and (units == units[odd]).sum() == 1


def test_the_lda_gives_unit_variance_within_classes_and_the_best_direction_first():
    random = np.random.default_rng(0)
    units = random.integers(1, 40, 20_000)
    inputs = (random.normal(0, 6, (40, 104))[units] + random.normal(0, 9, (20_000, 104))).astype(np.int8)
    matrix, bias = fit_lda(inputs, units)
    vectors = inputs @ matrix + bias
    assert np.allclose(np.mean([vectors[units == unit].var(axis=0) for unit in range(1, 40)], axis=0), 1, atol=0.05)
    assert (np.diff(vectors.var(axis=0)) < 0).all()
