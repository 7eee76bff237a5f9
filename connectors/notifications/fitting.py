"""Messages made to fit a route: cut to its limit, in short form, or gathered into a digest."""

from collections.abc import Sequence
from dataclasses import replace

from connectors.notifications.message import Message

MODEST_BODY = 900  # characters, which nearly every service takes
LONGEST_DIGEST = 10_000
MOST_IN_A_DIGEST = 100
_LONGEST_SHORT_TEXT = 150


def fitted(message: Message, room: int) -> Message:
    """Return it with a body of at most `room` characters, which says if it has been cut.

    The worst alert comes first in a body, and the last line says where to go on, so both stay.
    """
    if len(message.body) <= room:
        return message
    last_line = _clipped(message.body.rpartition("\n")[2], room // 5)
    ending = f"\n\n{_pointer(message, room // 3)}\n{last_line}"
    kept = _clipped(message.body, room - len(ending))
    whole_lines = kept.rpartition("\n")[0]
    kept = whole_lines.rstrip() if len(whole_lines) > len(kept) // 2 else kept
    return replace(message, body=kept + ending)


def short_form(message: Message) -> Message:
    """Return its title and its alerts' ids, for a route that has refused the rest."""
    title = _clipped(message.title, _LONGEST_SHORT_TEXT)
    return replace(message, title=title, body=_pointer(message, _LONGEST_SHORT_TEXT), alerts=[])


def delayed(message: Message) -> Message:
    """Return it marked as overtaken, so that an old all-clear is not taken for the latest word."""
    return replace(message, title=f"Delayed from {message.time}: {message.title}")


def digest(messages: Sequence[Message], room: int) -> tuple[Message, int]:
    """Return the first of `messages` as one, and how many those are.

    It lists the title of each, and then as many in full as `room` characters allow, worst first.
    """
    room, closing = min(room, LONGEST_DIGEST), "\n\n`spanwatch alerts --all` has them all."
    count, length = 0, len(closing)
    for message in messages[:MOST_IN_A_DIGEST]:
        length += len(_heading(message)) + 1
        if count and length > room:
            break
        count += 1
    gathered = messages[:count]
    worst_first = sorted(gathered, key=lambda m: (m.event == "resolved", not m.is_critical))
    body = _clipped("\n".join(map(_heading, worst_first)), room - len(closing))
    for message in worst_first:
        in_full = f"\n\n{message.title}\n{message.body}"
        if len(body) + len(in_full) + len(closing) > room:
            break
        body += in_full
    worst = worst_first[0]
    together = Message(
        event="resolved" if worst.event == "resolved" else "alert",
        bridge=None,
        severity="critical" if worst.is_critical else "warning",
        time=gathered[-1].time,
        title=f"{worst.title}, with {count - 1} other messages",
        body=body + closing,
    )
    return together, count


def _heading(message: Message) -> str:
    return f"{message.time} {message.title}"


def _pointer(message: Message, room: int) -> str:
    if not message.alerts:
        return "Shortened for this route."
    ids = " ".join(str(alert["id"]) for alert in message.alerts)
    return _clipped(f"Shortened. `spanwatch alerts show ID` gives each in full: {ids}", room)


def _clipped(text: str, room: int) -> str:
    return text if len(text) <= room else f"{text[: room - 3]}..."
