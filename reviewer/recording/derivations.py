"""Derivations: the voltages that a recording's signals can be combined to give."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.electrodes import Lead, Side, SignalKind, side_in_label
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Segment

Terms = tuple[tuple[Signal, float], ...]

AVERAGE = "avg"
"""As a lead's reference: the mean of all the 10-20 electrodes that the recording has."""

TEN_TWENTY = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("F3", "C3", "P3"),
    ("F4", "C4", "P4"),
    ("Fz", "Cz", "Pz"),
)
_FEWEST_IN_AVERAGE = 8


@dataclass(frozen=True)
class Derivation:
    """A weighted sum of signals. One that the recording cannot give has no terms."""

    name: str
    terms: Terms
    lead: Lead | None

    @property
    def available(self) -> bool:
        return bool(self.terms)

    @property
    def label(self) -> str:
        """As it stands beside its trace."""
        return self.name.removeprefix("EEG ") + ("" if self.available else " n/a")

    @property
    def rate_hz(self) -> float:
        return max(signal.rate_hz for signal, _ in self.terms)

    @property
    def kind(self) -> SignalKind:
        return self.terms[0][0].kind if self.terms else SignalKind.EEG

    @property
    def is_voltage(self) -> bool:
        return all(signal.unit == MICROVOLTS for signal, _ in self.terms)

    @property
    def side(self) -> Side:
        return self.lead.side if self.lead else side_in_label(self.name)


def signal_as_derivation(signal: Signal) -> Derivation:
    return Derivation(signal.label, ((signal, 1.0),) if signal.usable else (), signal.lead)


def derive(signals: Sequence[Signal], lead: Lead) -> Derivation:
    """The lead, by the shortest chain of signals that runs from its electrode to its reference.

    Each signal links two points. So a referential file gives Fp1-F7 through its reference, and a
    bipolar one gives it directly, reversed, or by way of other electrodes.
    """
    routes = _routes_from(lead.electrode, signals)
    terms = routes.get(lead.reference, ())
    if lead.reference == AVERAGE:
        terms = _to_average(routes, signals)
    return Derivation(str(lead), terms, lead)


def _routes_from(electrode: str, signals: Sequence[Signal]) -> dict[str, Terms]:
    links: defaultdict[str, list[tuple[str, Signal, float]]] = defaultdict(list)
    for signal in signals:
        if signal.usable and signal.lead:
            links[signal.lead.electrode].append((signal.lead.reference, signal, 1.0))
            links[signal.lead.reference].append((signal.lead.electrode, signal, -1.0))
    routes: dict[str, Terms] = {electrode: ()}
    queue = deque(routes)
    while queue:
        point = queue.popleft()
        for neighbour, signal, sign in links[point]:
            if neighbour not in routes:
                routes[neighbour] = (*routes[point], (signal, sign))
                queue.append(neighbour)
    return routes


def _to_average(routes: dict[str, Terms], signals: Sequence[Signal]) -> Terms:
    """An electrode against the average is the mean of it against each of the others.

    There is no average unless the signals link all the electrodes. In the longitudinal bipolar
    montage, or with each side against its own ear, nothing links the two hemispheres.
    """
    leads = [signal.lead for signal in signals if signal.usable and signal.lead]
    present = {name for lead in leads for name in (lead.electrode, lead.reference)}
    names = [name for chain in TEN_TWENTY for name in chain if name in present]
    if len(names) < _FEWEST_IN_AVERAGE or not all(name in routes for name in names):
        return ()
    averaged = [routes[name] for name in names]
    counts: Counter[Signal] = Counter()
    for route in averaged:
        counts.update({signal: int(sign) for signal, sign in route})
    return tuple((signal, count / len(averaged)) for signal, count in counts.items() if count)


def read_derivations(
    recording: Recording,
    derivations: Sequence[Derivation],
    segment: Segment,
    rate_hz: float,
    first: int,
    stop: int,
) -> Samples:
    """(derivations, samples), counted as `Recording.read` counts them."""
    signals = signals_of(derivations)
    return combine_signals(derivations, recording.read(signals, segment, rate_hz, first, stop))


def signals_of(derivations: Sequence[Derivation]) -> list[Signal]:
    return list(dict.fromkeys(signal for d in derivations for signal, _ in d.terms))


def combine_signals(derivations: Sequence[Derivation], of_signals: Samples) -> Samples:
    """(derivations, samples), from the samples of `signals_of(derivations)`."""
    rows = dict(zip(signals_of(derivations), of_signals, strict=True))
    samples = np.zeros((len(derivations), of_signals.shape[1]))
    for total, derivation in zip(samples, derivations, strict=True):
        for signal, weight in derivation.terms:
            total += weight * rows[signal]
    return samples
