"""Turns the labels and units that a file states into signals, and says what is in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reviewer.recording.electrodes import Lead, SignalKind, recognise_labels
from reviewer.recording.options import IN_THE_WINDOW, Overrides
from reviewer.recording.signals import (
    MICROVOLTS,
    MICROVOLTS_IN,
    Signal,
    may_be_microvolts,
    voltage_unit,
)
from reviewer.wording import format_list

HOW_TO_SET_THE_UNIT = f"with --unit, or in {IN_THE_WINDOW}"
HOW_TO_NAME_CHANNELS = f"with --channel OLD=NEW, or in {IN_THE_WINDOW}"

# These are gases and thermometers, whose labels are those of electrodes too.
_NO_VOLTAGES = ("%", "deg", "°", "mmhg", "kpa", "bpm")


@dataclass(frozen=True)
class StatedSignal:
    """A signal as its file describes it."""

    label: str
    unit: str
    rate_hz: float
    usable: bool = True
    reference: str = ""
    """The electrode that it was recorded against, where the file says so apart from the label."""
    kind: SignalKind | None = None
    """Where the file says so apart from the label. EEG yields to a label that names a kind."""


def interpret(stated: Sequence[StatedSignal], overrides: Overrides) -> tuple[Signal, ...]:
    """Return the signals, with the user's corrections applied."""
    corrected = [_relabelled(each, overrides) for each in stated]
    recognised = recognise_labels([_with_reference(each) for each in corrected])
    return tuple(
        replace(
            _signal(index, each, *recognised[index], overrides.unit),
            file_label=stated[index].label,
        )
        for index, each in enumerate(corrected)
    )


def signal_warnings(signals: Sequence[Signal], overrides: Overrides) -> Iterator[str]:
    """Yield a sentence on each unit that was guessed and on each signal that cannot be used."""
    eeg = [signal for signal in signals if signal.kind is SignalKind.EEG and signal.usable]
    if reason := why_no_eeg(signals):
        yield reason
    elif strange := _with_unknown_units(signals):
        yield _unknown_unit(strange)
    guessed = [] if overrides.unit else [s for s in eeg if not voltage_unit(s.file_unit)]
    if blank := [signal.label for signal in guessed if not signal.file_unit]:
        yield f"Microvolts are assumed where the unit is blank: {format_list(blank)}."
    if garbled := [signal for signal in guessed if signal.file_unit]:
        yield (
            f"Microvolts are assumed where the unit reads '{garbled[0].file_unit}': "
            f"{format_list([signal.label for signal in garbled])}. If that is wrong, give the true "
            f"unit {HOW_TO_SET_THE_UNIT}."
        )
    # Spacers have an empty range on purpose.
    if unusable := [s.label for s in signals if not s.usable and not s.is_spacer]:
        yield f"Signals with an empty range or no samples are left out: {format_list(unusable)}."


def why_no_eeg(signals: Sequence[Signal]) -> str:
    """Return a sentence on why no signal counts as EEG, or "" if one does."""
    if any(signal.kind is SignalKind.EEG for signal in signals):
        return ""
    if strange := _with_unknown_units(signals):
        return _unknown_unit(strange)
    if unknown := [
        f"'{s.label}'" for s in signals if s.kind is SignalKind.OTHER and not s.is_spacer
    ]:
        return (
            f"No signal is labelled as EEG: {format_list(unknown)} name no electrode. If they are "
            f"EEG, give their electrodes {HOW_TO_NAME_CHANNELS}."
        )
    return "No signal is labelled as EEG."


def _relabelled(stated: StatedSignal, overrides: Overrides) -> StatedSignal:
    if stated.label not in overrides.labels:
        return stated
    return replace(stated, label=overrides.labels[stated.label], reference="", kind=None)


def _with_reference(stated: StatedSignal) -> str:
    is_apart = stated.reference and "-" not in stated.label
    return f"{stated.label}-{stated.reference}" if is_apart else stated.label


def _signal(
    index: int, stated: StatedSignal, kind: SignalKind, lead: Lead | None, true_unit: str
) -> Signal:
    if stated.kind is SignalKind.EEG:
        kind = SignalKind.EEG if kind is SignalKind.OTHER else kind
    elif stated.kind and (stated.kind is not SignalKind.OTHER or kind is SignalKind.EEG):
        kind, lead = stated.kind, None
    unit = voltage_unit(stated.unit)
    if kind is SignalKind.EEG and not _is_no_voltage(stated.unit):
        unit = true_unit or unit or ("uV" if may_be_microvolts(stated.unit) else "")
    elif stated.unit and not unit and may_be_microvolts(stated.unit):
        unit = "uV"
    if kind is SignalKind.EEG and not unit:
        kind, lead = SignalKind.OTHER, None
    return Signal(
        index=index,
        label=stated.label,
        kind=kind,
        rate_hz=stated.rate_hz,
        unit=MICROVOLTS if unit else stated.unit,
        lead=lead,
        usable=stated.usable,
        file_unit=stated.unit,
        scale=MICROVOLTS_IN.get(unit, 1.0),
    )


def _is_no_voltage(unit: str) -> bool:
    return unit.lower().startswith(_NO_VOLTAGES)


def _with_unknown_units(signals: Sequence[Signal]) -> list[Signal]:
    """Return the signals that would be EEG by their labels, were it not for their units."""
    kinds = (kind for kind, _ in recognise_labels([signal.label for signal in signals]))
    return [
        signal
        for signal, kind in zip(signals, kinds, strict=True)
        if kind is SignalKind.EEG and signal.unit != MICROVOLTS and not _is_no_voltage(signal.unit)
    ]


def _unknown_unit(signals: Sequence[Signal]) -> str:
    return (
        f"The unit '{signals[0].unit}' is no known voltage, so these signals are not taken as "
        f"EEG: {format_list([signal.label for signal in signals])}. Give their true unit "
        f"{HOW_TO_SET_THE_UNIT}."
    )
