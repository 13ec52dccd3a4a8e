"""Builds derivations, such as Fp1-F7, as weighted sums of a recording's signals, and reads them."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.electrodes import Lead, Side, SignalKind, side_in_label
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS, Samples, Signal
from reviewer.recording.timeline import Segment

Terms = tuple[tuple[Signal, float], ...]
"""The signals of a weighted sum, each with its weight."""

AVERAGE = "avg"
"""The name of the average reference: the mean of all the 10-20 electrodes in the recording."""

TEN_TWENTY = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("F3", "C3", "P3"),
    ("F4", "C4", "P4"),
    ("Fz", "Cz", "Pz"),
)
"""The 19 scalp electrodes of the 10-20 system, in chains from front to back."""

_MIN_ELECTRODES_IN_AVERAGE = 8


@dataclass(frozen=True)
class Derivation:
    """A weighted sum of signals. It has no terms if the recording cannot provide it."""

    name: str
    terms: Terms
    lead: Lead | None
    """The electrode and its reference, or None where they are unknown."""

    @property
    def available(self) -> bool:
        """True if the recording has the signals that this derivation needs."""
        return bool(self.terms)

    @property
    def label(self) -> str:
        """The text that is shown beside the derivation's trace."""
        return self.name.removeprefix("EEG ") + ("" if self.available else " n/a")

    @property
    def rate_hz(self) -> float:
        """The highest sampling rate among its signals. The derivation must be available."""
        return max(signal.rate_hz for signal, _ in self.terms)

    @property
    def kind(self) -> SignalKind:
        """The kind of its signals. An unavailable derivation counts as EEG."""
        return self.terms[0][0].kind if self.terms else SignalKind.EEG

    @property
    def is_voltage(self) -> bool:
        """True if all its signals are in microvolts."""
        return all(signal.unit == MICROVOLTS for signal, _ in self.terms)

    @property
    def side(self) -> Side:
        """The side of the head, taken from its lead or else from the words in its name."""
        return self.lead.side if self.lead else side_in_label(self.name)


def signal_as_derivation(signal: Signal) -> Derivation:
    """Return a derivation that is just this signal. It is unavailable if the signal is unusable."""
    return Derivation(signal.label, ((signal, 1.0),) if signal.usable else (), signal.lead)


def derive(signals: Sequence[Signal], lead: Lead) -> Derivation:
    """Return a lead's derivation, by the shortest chain of signals from electrode to reference.

    Each signal links two points. So a referential file gives Fp1-F7 through its reference, and a
    bipolar one gives it directly, reversed, or by way of other electrodes. The derivation is
    unavailable if there is no such chain.
    """
    routes = _routes_from(lead.electrode, signals)
    terms = routes.get(lead.reference, ())
    if lead.reference == AVERAGE:
        terms = _average_reference_terms(routes, signals)
    return Derivation(str(lead), terms, lead)


def _routes_from(electrode: str, signals: Sequence[Signal]) -> dict[str, Terms]:
    """Return the terms that give `electrode` against each point that signals link it to."""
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


def _average_reference_terms(routes: dict[str, Terms], signals: Sequence[Signal]) -> Terms:
    """Return the terms of an electrode against the average, given the routes from that electrode.

    An electrode against the average equals the mean of that electrode against each electrode. There
    is no average, and so no terms, unless the signals link all the electrodes. In the longitudinal
    bipolar montage, or with each side against its own ear, nothing links the two hemispheres.
    """
    leads = [signal.lead for signal in signals if signal.usable and signal.lead]
    present = {name for lead in leads for name in (lead.electrode, lead.reference)}
    names = [name for chain in TEN_TWENTY for name in chain if name in present]
    if len(names) < _MIN_ELECTRODES_IN_AVERAGE or not all(name in routes for name in names):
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
    """Read derivations as a (derivations, samples) array. Indices are those of `Recording.read`."""
    signals = signals_of(derivations)
    return combine_signals(derivations, recording.read(signals, segment, rate_hz, first, stop))


def signals_of(derivations: Sequence[Derivation]) -> list[Signal]:
    """Return the signals that the derivations need, each once, in order of first use."""
    return list(dict.fromkeys(signal for d in derivations for signal, _ in d.terms))


def combine_signals(derivations: Sequence[Derivation], signal_samples: Samples) -> Samples:
    """Return the derivations' samples as a (derivations, samples) array.

    `signal_samples` has one row for each signal in `signals_of(derivations)`.
    """
    rows = dict(zip(signals_of(derivations), signal_samples, strict=True))
    samples = np.zeros((len(derivations), signal_samples.shape[1]))
    for total, derivation in zip(samples, derivations, strict=True):
        for signal, weight in derivation.terms:
            total += weight * rows[signal]
    return samples
