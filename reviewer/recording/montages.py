"""Montages: which derivations a page shows, and in what order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reviewer.recording.derivations import AVERAGE, TEN_TWENTY, Derivation, alone, derive
from reviewer.recording.electrodes import Kind, Lead, Side, side_of
from reviewer.recording.signals import Signal

Chains = list[list[Derivation]]
"""From the top of the page down."""

Montage = Callable[[Sequence[Signal]], Chains]

LONGITUDINAL = "Longitudinal bipolar"
AS_RECORDED = "As recorded"


@dataclass(frozen=True)
class LeadMontage:
    """A montage that names its leads, and so fits any recording."""

    chains: tuple[tuple[Lead, ...], ...]

    def __call__(self, signals: Sequence[Signal]) -> Chains:
        return [[derive(signals, lead) for lead in chain] for chain in self.chains]


def _bipolar(*chains: str) -> LeadMontage:
    return LeadMontage(
        tuple(tuple(Lead(*pair) for pair in pairwise(chain.split())) for chain in chains)
    )


def _referential(reference_of: Callable[[str], str]) -> LeadMontage:
    leads = ([Lead(name, reference_of(name)) for name in chain] for chain in TEN_TWENTY)
    return LeadMontage(
        tuple(tuple(lead for lead in chain if lead.electrode != lead.reference) for chain in leads)
    )


def _as_recorded(signals: Sequence[Signal]) -> Chains:
    """The EEG signals as they are stored, then the others. Spacers are left out."""
    named = [s for s in signals if s.kind is not Kind.ECG and not s.is_spacer]
    eeg = [alone(signal) for signal in named if signal.kind is Kind.EEG]
    others = [alone(signal) for signal in named if signal.kind is not Kind.EEG]
    return [chain for chain in (eeg, others) if chain]


# Left above right and front above back, as the ACNS guideline on montages has them.
MONTAGES: dict[str, Montage] = {
    LONGITUDINAL: _bipolar(
        "Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"
    ),
    "Transverse bipolar": _bipolar(
        "F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"
    ),
    "Referential to Cz": _referential(lambda _: "Cz"),
    "Referential to ears": _referential(lambda name: "A2" if side_of(name) is Side.RIGHT else "A1"),
    "Average": _referential(lambda _: AVERAGE),
    AS_RECORDED: _as_recorded,
}


def fits(montage: Montage, signals: Sequence[Signal]) -> bool:
    """Whether the signals give at least half of the montage."""
    available = [derivation.available for chain in montage(signals) for derivation in chain]
    return 2 * sum(available) >= len(available)


def with_ecg(chains: Chains, signals: Sequence[Signal]) -> Chains:
    ecg = [alone(signal) for signal in signals if signal.kind is Kind.ECG]
    return [*chains, ecg] if ecg else chains
