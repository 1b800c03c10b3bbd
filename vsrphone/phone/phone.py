"""The phone: a dialogue whose commands and keys change a handset's state."""

from collections.abc import Iterable
from dataclasses import replace

from vsrphone.attention import Attention
from vsrphone.compiler.reading import Reading
from vsrphone.design.design import LIST, PHONE, Design, Plan
from vsrphone.design.entry import Entry, Role
from vsrphone.design.screens import CHOICE, RINGING, screen_names
from vsrphone.dialogue import Dialogue, Listening
from vsrphone.errors import VocabularyError
from vsrphone.frontend.spectrum import FRAME_SECONDS
from vsrphone.phone import actions, calls, clock, messages, music
from vsrphone.phone.hints import Hint, hints_of, wording_of
from vsrphone.phone.state import Contact, PhoneState, Screen
from vsrphone.result import Result

# Whatever the sensitivity is set to, nothing is dialled or sent below this confidence.
SURE_CONFIDENCE = 0.8
# Below this, the sound was hardly a command at all, and a list of guesses would only be in the way.
GUESS_CONFIDENCE = 0.15
NOTICE_SECONDS = 5.0
CHOICE_SECONDS = 10.0  # for the best five
DICTATION_WAIT_SECONDS = 60.0
_LETTERS_PER_SECOND = 12  # so that a long notice stays while it is read out
_HELP_SENTENCES = 4
_KEPT_TONES = 4
_KEPT_COMMANDS = 4


class Phone(Dialogue):
    """Use it from one thread. `plan` makes it a plain list's display, or a product of the user's own."""

    def __init__(self, entries: Iterable[Entry], plan: Plan | None = None, screen: str = "") -> None:
        self.state = PhoneState()
        self._notice_seconds = self._choice_seconds = 0.0
        self._speech = ""
        super().__init__(Design(tuple(entries), source="the phone", plan=plan or Plan(PHONE)), screen)

    @property
    def screen(self) -> str:
        return self.state.screen

    @screen.setter
    def screen(self, name: str) -> None:
        self.state.show(name or self.state.first_screen)

    def set_entries(self, entries: Iterable[Entry], plan: Plan | None = None) -> None:
        self.use(replace(self.design, entries=tuple(entries), plan=plan or self.state.plan))

    def use(self, design: Design) -> None:
        super().use(design)
        state = self.state
        selected = state.contacts[state.contact_index].name if state.contacts else None
        people = sorted((entry for entry in design.entries if entry.is_contact), key=lambda e: e.text.casefold())
        state.contacts = tuple(Contact(e.text, e.numbers, e.labels, e.role is Role.SAMPLE_CONTACT) for e in people)
        state.contact_index = next((i for i, entry in enumerate(people) if entry.text == selected), 0)
        before, state.plan = state.plan, design.plan
        if before.language != state.plan.language:
            state.restore_samples()
        if state.screen not in screen_names(state.plan) or before.kind != state.plan.kind:
            state.show(state.first_screen)

    def restart(self) -> None:
        self.state = PhoneState(own_tracks=self.state.own_tracks)
        self.use(self.design)
        super().restart()

    def dismiss(self) -> None:
        super().dismiss()
        self.state.choices, self.state.question = (), ""

    def listening(self) -> Listening:
        listening, state = super().listening(), self.state
        wake_phrase = listening.screen.wake_phrase
        state.asleep = listening.attention is Attention.ASLEEP and not state.dictating
        try:
            state.wake_phrase = wording_of(wake_phrase, state.plan.language) if wake_phrase else ""
        except VocabularyError:  # the editor lists it, with the reason
            state.wake_phrase = ""
        return replace(listening, dictating=True) if state.dictating else listening

    def hear(self, result: Result) -> Result:
        state = self.state
        texts = [result.text, *(hypothesis.text for hypothesis in result.nbest)]
        if state.dictating:
            self._take_dictation(result, [text for text in texts if text])
            return replace(result, screen=self.screen, reply=self.reply)
        listening, command = self.listening(), self.command_of(result) if result.accepted else None
        if command and (result.confidence >= SURE_CONFIDENCE or not self._commits(command)):
            return super().hear(result)
        if command:
            self.wake()
        if result.accepted:
            result = result.refused("unsure" if command else "other word")
            if not command and not state.asleep:
                self._notify(state.say("Not available here: {}", result.text))
                return super().hear(result)
        asleep, result = state.asleep and not command, super().hear(result)
        if result.doubted and result.question:
            if result.outside:
                self._notify(result.reason(state.say), understood=False)
        elif not asleep:
            if not state.choices and (command or (result.confidence >= GUESS_CONFIDENCE and not result.rival)):
                distinct: dict[str, Reading] = {}
                for candidate in filter(None, map(listening.command, texts)):
                    distinct.setdefault(candidate.action or candidate.text, candidate)
                state.choices = tuple(distinct.values())[: actions.MAX_CHOICES]
                self._choice_seconds = CHOICE_SECONDS
            self._notify(result.reason(state.say), understood=False)
        return result

    def press(self, hint: Hint) -> None:
        """Act as if a hint had been said. One with slots cannot be, so it tells what to say."""
        if hint.example and not hint.has_slots:
            self.act(hint.example)
        else:
            self._notify(self.state.say("Say “{}”", hint.example.text if hint.example else hint.wording))

    def act(self, command: Reading, doubted: str = "") -> Reading:
        """An action's own notice is the reply, since only that knows how it went, unless the entry has one."""
        state = self.state
        state.read_out = ""
        command = super().act(self._chosen(actions.action_for(command)) or command, doubted)
        if self.question:
            state.question = self.question
            self._notify("")
        elif self.reply:
            self._notify(self.reply)
        elif not state.is_product and actions.is_spoken(actions.action_for(command)):
            self.reply = state.read_out or state.notice
        self._speech = self.question or self.reply
        return command

    def perform(self, action: str) -> None:
        """Do what a key does."""
        state = self.state
        if chosen := self._chosen(action):
            self.act(chosen)
            return
        name, argument = actions.split(action)
        self.dismiss()
        if name == actions.HELP:
            action = f"{name}:{self._some_sentences()}"
        if not state.is_product:
            self._notify(actions.perform(state, action))
        elif name in ("open", "back"):
            state.show(argument if argument in state.plan.screens else state.first_screen)
        del state.tones[:-_KEPT_TONES]

    def tick(self, frames: float, hearing: bool = False) -> None:
        state, seconds = self.state, frames * FRAME_SECONDS
        if self._awake.running and (state.dictating or state.choices):
            self.wake()
        else:
            super().tick(frames, hearing)
        self._notice_seconds -= seconds
        self._choice_seconds -= seconds
        if state.choices and self._choice_seconds <= 0:
            self.dismiss()
        if self._notice_seconds <= 0 and not state.choices:
            state.notice, state.understood = "", True
        if state.dictating and self._notice_seconds < NOTICE_SECONDS - DICTATION_WAIT_SECONDS:
            state.dictating = False  # commands are not heard while dictating, so it must end by itself
        music.pass_time(state, seconds)
        if ringing := clock.pass_time(state, seconds):
            self._speech, state.dictating = ringing, False
        if state.ringing:
            self.wake()
        if notice := calls.pass_time(state, seconds):
            self._notify(notice)

    def take_tones(self) -> list[str]:
        """The names of the tones that are due, for `tones.tone`."""
        tones, self.state.tones = self.state.tones, []
        return tones

    def take_speech(self) -> str:
        """What is to be said aloud now, if anything."""
        speech, self._speech = self._speech, ""
        return "" if self.state.silent else speech.replace(f" ({self.state.say('sample')})", "")

    def _some_sentences(self) -> str:
        hints = (hint for hint in hints_of(self.listening()) if hint.entry.purpose not in (actions.HELP, Role.WAKE))
        sentences = [f"“{hint.example.text}”" for hint in hints if hint.example]
        return ", ".join(sentences[:_HELP_SENTENCES])

    def _heard_screens(self) -> frozenset[str]:
        """A call's commands stay alive on other screens, so that it can always be ended. So do the player's."""
        state = self.state
        going_on = state.call.phase if state.call else state.playing and Screen.MUSIC
        further = filter(None, (going_on, state.choices and CHOICE, state.ringing and RINGING))
        return frozenset(() if state.plan.kind == LIST else (state.screen, *map(str, further)))

    def _carry_out(self, command: Reading) -> None:
        state, entry = self.state, command.entry
        if entry.role is Role.WAKE:
            self._notify(state.say("Listening"))
            return
        state.commands = (command, *state.commands)[:_KEPT_COMMANDS]
        if state.is_product:
            self._notify("")
            super()._carry_out(command)
            return
        if entry.is_contact or actions.is_known(entry.action):
            self.perform(actions.action_for(command))
        else:
            self._notify(command.action or command.text)
        if entry.leads_to:
            actions.perform(state, f"open:{entry.leads_to}")

    def _chosen(self, action: str) -> Reading | None:
        """The one of the best five that an action takes."""
        name, number = actions.split(action)
        choices = self.state.choices
        return choices[int(number)] if name == "choose" and number.isdecimal() and int(number) < len(choices) else None

    def _commits(self, command: Reading) -> bool:
        command = self.completed(self._chosen(actions.action_for(command)) or command)
        return not (self.missing_slot(command) or self.state.is_product) and actions.commits(command.entry.action)

    def _take_dictation(self, result: Result, readings: list[str]) -> None:
        self.reply = ""
        if result.text:
            self._notify(messages.take_dictation(self.state, list(dict.fromkeys(readings))[: actions.MAX_CHOICES]))
            self._speech = self.reply = self.state.read_out
        else:
            self._notify(self.state.say("Didn't understand"), understood=False)

    def _notify(self, notice: str, *, understood: bool = True) -> None:
        self.state.notice, self.state.understood = notice, understood
        self._notice_seconds = max(NOTICE_SECONDS, len(notice) / _LETTERS_PER_SECOND)
