"""One channel's news, to each of its recipients once, with a record of what each has had."""

from collections.abc import Callable
from typing import NamedTuple

from mast_dashboard.disclosure.annotations import now
from mast_dashboard.workspaces import store
from mast_dashboard.workspaces.alerts import channels
from mast_dashboard.workspaces.alerts.channels import Recipient
from mast_dashboard.workspaces.alerts.failures import Failure
from mast_dashboard.workspaces.alerts.message import Alert
from mast_dashboard.workspaces.records import Delivery, RecipientSent, SubjectSent

# How often a message goes out without an answer, before it is taken to have arrived.
MOST_UNCONFIRMED = 2
_INTERRUPTED = Failure("sending was interrupted", may_have_arrived=True)


class Draft(NamedTuple):
    """What is due, if anything, and what its recipient will then know. `problem` says why none could be written."""

    alert: Alert | None
    once_sent: tuple[SubjectSent, ...]
    problem: str = ""


Drafter = Callable[[tuple[SubjectSent, ...]], Draft]


def drafts(delivery: Delivery, draft_for: Drafter) -> list[tuple[Recipient, RecipientSent, Draft]]:
    """Each recipient, with what it was last sent and what is due to it."""
    due: list[tuple[Recipient, RecipientSent, Draft]] = []
    for recipient in channels.recipients_of(delivery.channel):
        known = delivery.recipients.get(recipient.id, RecipientSent(last_sent=delivery.last_sent))
        same = next((draft for _, other, draft in due if other.last_sent == known.last_sent), None)
        due.append((recipient, known, same or draft_for(known.last_sent)))
    return due


def deliver(key: str, before: Delivery, draft_for: Drafter, problems: list[str]) -> tuple[list[Alert], str]:
    """The messages that went out, and what went wrong, beginning with the round's own `problems`."""
    delivery, due = before, drafts(before, draft_for)
    sent, failures, gave_up = [], [], False
    for recipient, known, draft in due:
        state = known if draft.problem else known.changed(last_sent=draft.once_sent, unconfirmed=0)
        if draft.alert:
            # If nothing can be recorded, nothing is sent: it would be sent again in every round.
            begun = _with(delivery, recipient, _unconfirmed(recipient, known, draft, _INTERRUPTED))
            store.put_delivery(key, _failed(begun, "Sending was interrupted."))
            if not (failure := channels.send(recipient, draft.alert)):
                state = RecipientSent(last_sent=draft.once_sent)
                delivery = delivery.changed(sent_at=now(), sent_title=draft.alert.title)
                sent.append(draft.alert)
            else:
                state = _unconfirmed(recipient, known, draft, failure) if failure.may_have_arrived else known
                if state.last_sent == known.last_sent:
                    failures.append((recipient, failure))
                else:
                    gave_up = True
        delivery = _with(delivery, recipient, state)

    states = [delivery.recipients[recipient.id] for recipient, *_ in due]
    is_level = all(state == RecipientSent(last_sent=states[0].last_sent) for state in states)
    if is_level and all(recipient.service for recipient, *_ in due):
        delivery = delivery.changed(last_sent=states[0].last_sent, recipients={})
    retried = _joined([*problems, *(draft.problem for *_, draft in due), *channels.failure_sentences(failures)])
    problem = _joined([retried, *(state.given_up for state in states)])
    delivery = _failed(delivery, problem) if retried or gave_up else delivery.changed(problem=problem)
    delivery = delivery if retried else delivery.changed(failures=0)
    if delivery != before:
        store.put_delivery(key, delivery)
    return list(dict.fromkeys(sent)), problem if gave_up else retried


def _unconfirmed(recipient: Recipient, known: RecipientSent, draft: Draft, failure: Failure) -> RecipientSent:
    if known.unconfirmed + 1 < MOST_UNCONFIRMED:
        return known.changed(unconfirmed=known.unconfirmed + 1)
    [sentence] = channels.failure_sentences([(recipient, failure)])
    return RecipientSent(last_sent=draft.once_sent, given_up=f"{sentence} It is not sent again, so ask if it came.")


def _with(delivery: Delivery, recipient: Recipient, state: RecipientSent) -> Delivery:
    return delivery.changed(recipients=delivery.recipients | {recipient.id: state})


def _failed(delivery: Delivery, problem: str) -> Delivery:
    return delivery.changed(failures=delivery.failures + 1, failed_at=now(), problem=problem)


def _joined(sentences: list[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))
