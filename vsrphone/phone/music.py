"""The music player. Each action takes the state and its argument, and returns the notice."""

import math
from collections.abc import Iterable
from pathlib import Path

from vsrphone.phone.state import PhoneState, Screen, Track


def play(state: PhoneState, _: str) -> str:
    state.show(Screen.MUSIC)
    state.playing = True
    return state.say("Playing {}", state.tracks[state.track_index].title)


def pause(state: PhoneState, _: str) -> str:
    state.playing = False
    return state.say("Paused")


def stop(state: PhoneState, _: str) -> str:
    state.playing, state.track_seconds = False, 0.0
    return state.say("Stopped")


def go_to_track(state: PhoneState, index: int) -> str:
    state.track_index, state.track_seconds = index % len(state.tracks), 0.0
    state.track_starts, state.file_seconds = state.track_starts + 1, math.inf
    return state.tracks[state.track_index].title


def use_files(state: PhoneState, paths: Iterable[Path]) -> None:
    """With none, the sample tracks are back."""
    state.own_tracks = tuple(Track(path.stem, path) for path in paths)
    go_to_track(state, 0)


def drop_track(state: PhoneState, track: Track) -> None:
    """It cannot be played. After the last of the user's own, the music stops."""
    if track == state.tracks[state.track_index]:
        state.own_tracks = tuple(other for other in state.own_tracks if other != track)
        state.playing &= bool(state.own_tracks)
        go_to_track(state, state.track_index)


def pass_time(state: PhoneState, seconds: float) -> None:
    if state.playing and not state.call:
        state.track_seconds += seconds
        if state.track_seconds >= state.track_length_seconds:
            go_to_track(state, state.track_index + 1)
