"""The phone: turns results and clicks into actions, and says what to listen for next."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from vsrphone.compiler.commands import questions_of
from vsrphone.compiler.reading import Reading
from vsrphone.design.design import LIST, PHONE, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.design.screens import CHOICE, screen_names
from vsrphone.design.syntax import answer_pattern
from vsrphone.design.values import MISSING
from vsrphone.language.codes import ENGLISH
from vsrphone.language.language import language_for
from vsrphone.phone import actions, calls, messages, music
from vsrphone.phone.listening import Hint, Listening, Situation
from vsrphone.phone.state import Contact, PhoneState

if TYPE_CHECKING:
    from vsrphone.result import Result

# Whatever the sensitivity is set to, nothing is dialled or sent below this confidence.
SURE_CONFIDENCE = 0.8
# Below this, the sound was hardly a command at all, and a list of guesses would only be in the way.
GUESS_CONFIDENCE = 0.15
NOTICE_SECONDS = 5.0
CHOICE_SECONDS = 10.0  # for the best five, and for a question
AWAKE_SECONDS = 6.0  # after the wake phrase, and after each command
DICTATION_WAIT_SECONDS = 60.0
_LAST_WORDS_SECONDS = 2.0  # for the result of speech that began in time
_LONGEST_OVERTIME_SECONDS = 10.0
_KEPT_LISTENINGS = 8
_KEPT_TONES = 4
_KEPT_COMMANDS = 4


class Phone:
    """Use it from one thread. `plan` makes it a plain list's display, or a product of the user's own."""

    def __init__(self, entries: Iterable[Entry], plan: Plan | None = None) -> None:
        self.state = PhoneState()
        self.push_to_talk = self.kept_awake = False
        self._notice_seconds = self._choice_seconds = 0.0
        self._awake_seconds = self._overtime_seconds = 0.0
        self._asked: tuple[Reading, Entry] | None = None  # the command that lacks a slot, and what answers for it
        self.set_entries(entries, plan or Plan(PHONE))

    def set_entries(self, entries: Iterable[Entry], plan: Plan | None = None) -> None:
        state = self.state
        self._entries = tuple(entries)
        self._listenings: dict[Situation, Listening] = {}
        self._may_be_addressed = any(entry.addressed or entry.role is Role.WAKE for entry in self._entries)
        selected = state.contacts[state.contact_index].name if state.contacts else None
        people = [entry for entry in self._entries if entry.is_contact]
        people.sort(key=lambda entry: entry.text.casefold())
        state.contacts = tuple(Contact(e.text, e.numbers, e.labels, e.role is Role.SAMPLE_CONTACT) for e in people)
        state.contact_index = next((i for i, entry in enumerate(people) if entry.text == selected), 0)
        before, state.plan = state.plan, plan or state.plan
        if before.language != state.plan.language:
            state.restore_samples()
        if state.screen not in screen_names(state.plan) or before.kind != state.plan.kind:
            state.show(state.first_screen)
        self._close_prompts()

    def listening(self) -> Listening:
        """What to listen for now: the same object for as long as that stays the same."""
        listening = self._listening(self._situation())
        has_wake_phrase = self._may_be_addressed and listening.wake_phrase is not None
        self.state.asleep = has_wake_phrase and listening.asleep
        self.state.wake_phrase = listening.wake_wording if has_wake_phrase else ""
        return listening

    def hear(self, result: "Result") -> None:
        state = self.state
        readings = [result.text, *(hypothesis.text for hypothesis in result.nbest)]
        if state.dictating:
            self._take_dictation(result, [text for text in readings if text])
            return
        listening = self.listening()
        # The screen may have changed since the utterance began, so its text is looked up afresh.
        command = listening.command(result.text)
        if listening.asleep and not (command and result.accepted):
            return
        if command and result.accepted:
            if listening.wake_phrase:
                self._wake()
            if result.confidence >= SURE_CONFIDENCE or not self._commits(command):
                self.act(command)
                return
        elif result.accepted:
            self._notify(state.say("Not available here: {}", result.text))
            return
        if not state.choices and (result.accepted or result.confidence >= GUESS_CONFIDENCE):
            distinct: dict[str, Reading] = {}
            for candidate in filter(None, map(listening.command, readings)):
                distinct.setdefault(candidate.action or candidate.text, candidate)
            state.choices = tuple(distinct.values())[: actions.MAX_CHOICES]
            self._choice_seconds = CHOICE_SECONDS
        self._notify(self.state.say("Didn't understand"), understood=False)

    def press(self, hint: Hint) -> None:
        """Act as if a hint had been said. One with slots cannot be, so it tells what to say."""
        if hint.example and not hint.has_slots:
            self.act(hint.example)
        else:
            self._notify(self.state.say("Say “{}”", hint.example.text if hint.example else hint.wording))

    def act(self, command: Reading) -> None:
        state = self.state
        command = self._completed(self._chosen(actions.action_for(command)) or command)
        entry = command.entry
        self._close_prompts()
        if slot := next((slot for slot in questions_of(entry) if command.values.get(slot) == MISSING), ""):
            self._asked = command, Entry(answer_pattern(entry.text, slot), action=entry.action)
            question, self._choice_seconds = questions_of(entry)[slot], CHOICE_SECONDS
            state.question = (
                state.say("Which {}?", slot)
                if question == language_for(ENGLISH).question.format(slot=slot)
                else question
            )
            self._notify("")
        elif entry.role is Role.WAKE:
            self._wake()
            self._notify(state.say("Listening"))
        else:
            state.commands = (command, *state.commands)[:_KEPT_COMMANDS]
            if (entry.is_contact or actions.is_known(entry.action)) and not state.is_product:
                self.perform(actions.action_for(command))
            else:
                self._notify("" if state.is_product else command.action or command.text)
            if entry.leads_to:
                self._go_to(entry.leads_to)

    def perform(self, action: str) -> None:
        """Do what a key does."""
        state = self.state
        if chosen := self._chosen(action):
            self.act(chosen)
            return
        name, argument = actions.split(action)
        self._close_prompts()
        if not state.is_product:
            self._notify(actions.perform(state, action))
        elif name in ("open", "back"):
            state.show(argument if argument in state.plan.screens else state.first_screen)
        del state.tones[:-_KEPT_TONES]

    def tick(self, seconds: float, hearing: bool = False) -> None:
        """`hearing` is whether someone is speaking now."""
        state = self.state
        self._notice_seconds -= seconds
        self._choice_seconds -= seconds
        self._count_down_awake(seconds, hearing)
        if self._choice_seconds <= 0:
            self._close_prompts()
        if self._notice_seconds <= 0 and not state.choices:
            state.notice, state.understood = "", True
        if state.dictating and self._notice_seconds < NOTICE_SECONDS - DICTATION_WAIT_SECONDS:
            state.dictating = False  # commands are not heard while dictating, so it must end by itself
        music.pass_time(state, seconds)
        if notice := calls.pass_time(state, seconds):
            self._notify(notice)

    def take_tones(self) -> list[str]:
        """The names of the tones that are due, for `tones.tone`."""
        tones, self.state.tones = self.state.tones, []
        return tones

    def _situation(self) -> Situation:
        state = self.state
        if state.dictating:
            return Situation(dictating=True)
        # A call's commands stay alive on other screens, so that it can always be ended.
        contexts = {
            state.screen,
            state.call.phase if state.call else state.screen,
            *([CHOICE] if state.choices else ()),
        }
        addressed = self.push_to_talk or (self._may_be_addressed and (self.kept_awake or self._awake_seconds > 0))
        answer = self._asked[1] if self._asked else None
        return Situation(frozenset(() if state.plan.kind == LIST else contexts), addressed, answer)

    def _listening(self, situation: Situation) -> Listening:
        # Taking it out and putting it back keeps the dictionary in order of use.
        kept = self._listenings.pop(situation, None)
        listening = self._listenings[situation] = kept or Listening(
            self._entries, situation, screen_names(self.state.plan), language=self.state.plan.language
        )
        if len(self._listenings) > _KEPT_LISTENINGS:
            del self._listenings[next(iter(self._listenings))]
        return listening

    def _wake(self) -> None:
        self._awake_seconds, self._overtime_seconds = AWAKE_SECONDS, _LONGEST_OVERTIME_SECONDS

    def _count_down_awake(self, seconds: float, hearing: bool) -> None:
        """It stays awake while it waits for an answer, and for a sentence to end, but not through endless talk."""
        state = self.state
        if self._awake_seconds <= 0:
            return
        self._awake_seconds -= seconds
        if state.dictating or state.question:
            self._wake()
        elif (hearing or state.choices) and self._awake_seconds < _LAST_WORDS_SECONDS and self._overtime_seconds > 0:
            self._awake_seconds = _LAST_WORDS_SECONDS
            self._overtime_seconds -= seconds

    def _chosen(self, action: str) -> Reading | None:
        """The one of the best five that an action takes."""
        name, number = actions.split(action)
        choices = self.state.choices
        return choices[int(number)] if name == "choose" and number.isdecimal() and int(number) < len(choices) else None

    def _completed(self, command: Reading) -> Reading:
        """If it answers the question, the command that was asked about, with the answer's values."""
        if not self._asked or command.entry != self._asked[1]:
            return command
        asked = self._asked[0]
        return asked._replace(text=f"{asked.text} … {command.text}", values=asked.values | command.values)

    def _commits(self, command: Reading) -> bool:
        command = self._chosen(actions.action_for(command)) or command
        complete = MISSING not in command.values.values()
        return complete and not self.state.is_product and actions.commits(command.entry.action)

    def _go_to(self, screen: str) -> None:
        if self.state.is_product and screen in self.state.plan.screens:
            self.state.show(screen)
        elif not self.state.is_product:
            actions.perform(self.state, f"open:{screen}")

    def _close_prompts(self) -> None:
        self.state.choices, self.state.question, self._asked = (), "", None

    def _take_dictation(self, result: "Result", readings: list[str]) -> None:
        if result.text:
            self._notify(messages.take_dictation(self.state, list(dict.fromkeys(readings))[: actions.MAX_CHOICES]))
        else:
            self._notify(self.state.say("Didn't understand"), understood=False)

    def _notify(self, notice: str, *, understood: bool = True) -> None:
        self.state.notice, self.state.understood = notice, understood
        self._notice_seconds = NOTICE_SECONDS
