"""Which of a student's hand-ins counts. This follows from the ledger alone."""

from collections import defaultdict
from dataclasses import dataclass, field

from estiba.marking.ledger import Choice, HandIn, Ledger


@dataclass
class Versions:
    """What one student has handed in.

    Attributes:
        sent: Every file of theirs, oldest first.
        latest: The notebook that counts, or the several between which the instructor must choose.
        aside: Newer notebooks that did not take its place, being blank or of an unsure sender.
        beside: The files that came with the latest notebook, and are no notebooks.
    """

    sent: list[HandIn] = field(default_factory=list)
    latest: list[HandIn] = field(default_factory=list)
    aside: list[HandIn] = field(default_factory=list)
    beside: list[HandIn] = field(default_factory=list)
    _seen: set[str] = field(default_factory=set)

    @property
    def counted(self) -> HandIn | None:
        """The notebook that is marked."""
        return self.latest[0] if len(self.latest) == 1 else None

    def choose(self, hand_in: HandIn) -> None:
        """Let this one count, until a new one comes."""
        self.latest = [hand_in]
        self.aside = []
        self._seen.add(hand_in.work)

    def receive(self, batch: list[HandIn]) -> None:
        """Take in the files of one run. A notebook that was seen before changes nothing."""
        self.sent += batch
        new: dict[tuple[str, str], HandIn] = {}
        for hand_in in sorted(batch, key=lambda one: not one.sure):
            if hand_in.kind in ("work", "blank") and hand_in.work not in self._seen:
                # Of two unknown accounts with the same work, at most one is this student's.
                new.setdefault((hand_in.work, "" if hand_in.sure else hand_in.account), hand_in)
        if successors := self._successors(list(new.values())):
            self.latest = successors
            self.aside = []
            self.beside = [hand_in for hand_in in batch if hand_in.kind == "other"]
            self._seen |= {hand_in.work for hand_in in successors}
        known = self._seen | {hand_in.work for hand_in in self.aside}
        self.aside += [hand_in for hand_in in new.values() if hand_in.work not in known]

    def _successors(self, new: list[HandIn]) -> list[HandIn]:
        work = [hand_in for hand_in in new if hand_in.kind == "work"]
        if not work:
            return [] if self.latest else new[:1]
        if any(hand_in.kind != "blank" for hand_in in self.latest):
            channels = {_channel(hand_in) for hand_in in self.latest}
            return [hand_in for hand_in in work if hand_in.sure or _channel(hand_in) in channels]
        if any(hand_in.sure for hand_in in work):
            return [hand_in for hand_in in new if hand_in.sure]
        return new


def _channel(hand_in: HandIn) -> str:
    """What two hand-ins of one sender share, though we don't know who that is."""
    return hand_in.account or hand_in.source


def versions_of(ledger: Ledger) -> defaultdict[str | None, Versions]:
    """Each student's versions. Under None are the files of nobody, of which none is marked."""
    given_to = {_identity(ledger.hand_ins[one.number]): one.student for one in ledger.choices}
    # A file is entered again when a later roster tells who sent it.
    senders = {(one.source, one.digest): one.student for one in ledger.hand_ins.values()}
    versions: defaultdict[str | None, Versions] = defaultdict(Versions)
    for event in ledger.history:
        if isinstance(event, Choice):
            hand_in = ledger.hand_ins[event.number]
            if given_to[_identity(hand_in)] == event.student:
                versions[event.student].choose(hand_in)
            continue
        batches = defaultdict(list)
        for hand_in in event.hand_ins:
            if _identity(hand_in) in given_to:
                batches[given_to[_identity(hand_in)]].append(hand_in)
            elif senders[hand_in.source, hand_in.digest] == hand_in.student:
                batches[hand_in.student].append(hand_in)
        for student, batch in batches.items():
            versions[student].receive(batch)
    return versions


def _identity(hand_in: HandIn) -> tuple[str, str]:
    """A choice also holds for the same work, when the same sender's file comes a second time."""
    sender = hand_in.student if hand_in.sure else _channel(hand_in)
    return str(sender), hand_in.work
