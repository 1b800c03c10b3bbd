import errno
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vsrphone.design.entry import Entry
from vsrphone.design.store import VocabularyStore
from vsrphone.errors import VocabularyError

A, B, C, D = (Entry(text) for text in "abcd")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my [words]" / "vocabulary.json"


def saved(path, entries):
    store = VocabularyStore(path, entries)
    store.save()
    return store


@given(st.lists(st.tuples(st.sampled_from(["add", "replace", "remove", "set", "undo", "redo"]), st.integers(0, 5))))
def test_undo_and_redo_match_a_history_of_snapshots(steps):
    store = VocabularyStore("never saved.json", [A, B])
    history, now = [[A, B]], 0
    for number, (step, row) in enumerate(steps[:60]):
        entries, fresh = list(history[now]), Entry(f"word {number}")
        if step in ("undo", "redo"):
            getattr(store, step)()
            now = max(0, now - 1) if step == "undo" else min(len(history) - 1, now + 1)
        elif step in ("add", "set") or row < len(entries):
            if step == "add":
                assert store.add([fresh, *entries[:1]]) == 1
                entries.append(fresh)
            elif step == "set":
                entries.insert(row, fresh)
                store.set_entries(entries)
            elif step == "replace":
                store.replace(row, fresh)
                entries[row] = fresh
            else:
                store.remove([0, row])
                entries = entries[1:row] + entries[row + 1 :]
            history, now = [*history[: now + 1], entries], now + 1
        assert (list(store.entries), store.can_undo, store.can_redo) == (history[now], now > 0, now < len(history) - 1)


def test_two_windows_keep_each_others_edits(path):
    first, second = saved(path, [A, B]), VocabularyStore(path)
    first.remove([0])
    first.add([C])
    second.add([D])
    second.replace(1, Entry("b", action="play"))
    assert (first.save(), second.save(), first.save()) == (False, True, True)
    assert first.entries == second.entries == VocabularyStore(path).entries
    assert set(first.entries) == {Entry("b", action="play"), C, D}
    second.undo()
    second.undo()
    assert set(second.entries) == {B, C}


def test_windows_saving_at_the_same_moment_lose_nothing(path):
    def edit(window):
        store = VocabularyStore(path, [A])
        for number in range(15):
            store.add([Entry(f"{window} {number}")])
            store.save()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(edit, "xyz"))
    expected = ["a", *(f"{window} {number}" for window in "xyz" for number in range(15))]
    assert sorted(entry.text for entry in VocabularyStore(path).entries) == sorted(expected)


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: b"", lambda data: bytes(len(data))])
def test_a_damaged_file_is_reported_and_kept(path, damage):
    saved(path, [A, B])
    for attempt in (1, 2):
        damaged = damage(path.read_bytes())
        path.write_bytes(damaged)
        store = VocabularyStore(path, [C])
        assert str(path) in store.problem and store.entries == (C,)
        store.add([D])
        store.save()
        assert path.with_name(f"vocabulary.json.damaged-{attempt}").read_bytes() == damaged
        assert VocabularyStore(path).entries == (C, D)


def test_a_newer_releases_file_is_left_alone(path):
    saved(path, [A])
    newer = path.read_bytes().replace(b'"version": 3', b'"version": 4')
    path.write_bytes(newer)
    store = VocabularyStore(path, [B])
    with pytest.raises(VocabularyError, match="newer vsrphone"):
        store.save()
    assert "newer" in store.problem and path.read_bytes() == newer


def test_a_full_disk_keeps_the_old_file_and_the_edit(path, monkeypatch):
    def full(descriptor):
        os.ftruncate(descriptor, 10)
        raise OSError(errno.ENOSPC, "No space left on device")

    store = saved(path, [A])
    store.add([B])
    with monkeypatch.context() as patch, pytest.raises(VocabularyError, match="not saved: No space left"):
        patch.setattr(os, "fsync", full)
        store.save()
    assert VocabularyStore(path).entries == (A,) and not list(path.parent.glob(".*.tmp"))
    store.save()
    assert VocabularyStore(path).entries == (A, B)


# Forks a saver for each line of input, so that a hundred of them cost one start of Python.
SAVERS = """
import os, sys, filelock
from vsrphone.design.store import VocabularyStore
from vsrphone.design.entry import Entry
lists = [tuple(Entry(f"{name} {n}") for n in range(300)) for name in ("old", "new")]
for _ in sys.stdin:
    if os.fork() == 0:
        store = VocabularyStore(sys.argv[1])
        print(os.getpid(), flush=True)
        while True:
            for entries in lists:
                store.set_entries(entries)
                store.save()
    os.wait()
    print("gone", flush=True)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_killed_a_hundred_times_while_saving_leaves_the_old_or_the_new(path):
    lists = [tuple(Entry(f"{name} {n}") for n in range(300)) for name in ("old", "new")]
    saved(path, lists[0])
    delays, seen = random.Random(1), set()
    command = [sys.executable, "-c", SAVERS, str(path)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as savers:
        for _ in range(100):
            savers.stdin.write(b"\n")
            saver = int(savers.stdout.readline())
            time.sleep(delays.uniform(0.005, 0.04))
            os.kill(saver, signal.SIGKILL)
            assert savers.stdout.readline() == b"gone\n"
            store = VocabularyStore(path)
            assert store.problem is None
            seen.add(lists.index(store.entries))
    assert seen == {0, 1}
    store.add([A])
    store.save()
    assert not list(path.parent.glob(".*.tmp"))
