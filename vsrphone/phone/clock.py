"""The time, timers and alarms. Each action takes the state and its argument, and returns the notice."""

import re
import time
from datetime import datetime, timedelta

from vsrphone.phone.state import PhoneState, Timer

RINGING_SECONDS = 60.0
_RING_PERIOD_SECONDS = 4.0
_MOST = 9
_UNITS = ((3600, "one hour", "{} hours"), (60, "one minute", "{} minutes"), (1, "one second", "{} seconds"))


def tell_time(state: PhoneState, _: str) -> str:
    return state.say("It is {}", time.strftime("%H:%M"))


def set_timer(state: PhoneState, seconds: str) -> str:
    if not re.fullmatch("0*[1-9][0-9]{0,7}", seconds):
        return state.say("A timer needs its length")
    if len(state.timers) == _MOST:
        return state.say("There is no room for another")
    state.timers = tuple(sorted([*state.timers, Timer(int(seconds), int(seconds))]))
    return state.say("Timer set for {}", _in_words(state, int(seconds)))


def time_left(state: PhoneState, _: str) -> str:
    if not state.timers:
        return state.say("No timer is running")
    return state.say("{} left", _in_words(state, max(round(state.timers[0].left_seconds), 1)))


def cancel_timers(state: PhoneState, _: str) -> str:
    """While one rings, that one is meant, and the others go on."""
    if state.ringing:
        return silence(state, "")
    timers, state.timers = state.timers, ()
    if not timers:
        return state.say("No timer is running")
    return state.say("{} timers cancelled", len(timers)) if timers[1:] else state.say("Timer cancelled")


def set_alarm(state: PhoneState, when: str) -> str:
    """For the next time that the clock shows `when`."""
    try:
        due = datetime.combine(datetime.now(), datetime.strptime(when, "%H:%M").time())
    except ValueError:
        return state.say("An alarm needs its time")
    if len(state.alarms) == _MOST:
        return state.say("There is no room for another")
    state.alarms = tuple(sorted({*state.alarms, due + timedelta(days=due <= datetime.now())}))
    return state.say("Alarm set for {}", f"{due:%H:%M}")


def cancel_alarms(state: PhoneState, _: str) -> str:
    if state.ringing:
        return silence(state, "")
    alarms, state.alarms = state.alarms, ()
    if not alarms:
        return state.say("No alarm is set")
    return state.say("{} alarms cancelled", len(alarms)) if alarms[1:] else state.say("Alarm cancelled")


def silence(state: PhoneState, _: str) -> str:
    state.ringing = ""
    return state.say("Stopped")


def pass_time(state: PhoneState, seconds: float) -> str:
    """Returns what has begun to ring, if anything. It sounds in silent mode too."""
    rings, begun = state.ringing_seconds // _RING_PERIOD_SECONDS, ""
    state.ringing_seconds += seconds * bool(state.ringing)
    state.timers = tuple(Timer(timer.left_seconds - seconds, timer.seconds) for timer in state.timers)
    if state.timers and state.timers[0].left_seconds <= 0:
        begun, state.timers = state.say("Time is up: {}", _in_words(state, state.timers[0].seconds)), state.timers[1:]
    elif state.alarms and state.alarms[0] <= datetime.now():
        begun, state.alarms = state.say("Alarm: {}", f"{state.alarms[0]:%H:%M}"), state.alarms[1:]
    if begun:
        state.ringing, state.ringing_seconds = begun, 0.0
    elif state.ringing_seconds > RINGING_SECONDS:
        state.ringing = ""
    if state.ringing and (begun or state.ringing_seconds // _RING_PERIOD_SECONDS > rings):
        state.tones.append("alarm")
    return begun


def _in_words(state: PhoneState, seconds: int) -> str:
    parts = []
    for length, one, several in _UNITS:
        count, seconds = divmod(seconds, length)
        if count:
            parts.append(state.say(several, count) if count > 1 else state.say(one))
    return " ".join(parts)
