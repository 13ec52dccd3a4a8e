"""Builds signals from the labels and units that a file states, and warns of doubtful ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from reviewer.recording.electrodes import Lead, SignalKind, recognise_labels
from reviewer.recording.options import READ_OPTIONS_MENU, Overrides
from reviewer.recording.signals import (
    MICROVOLTS,
    MICROVOLTS_IN,
    Signal,
    may_be_microvolts,
    voltage_unit,
)
from reviewer.wording import format_list

HOW_TO_SET_THE_UNIT = f"with --unit, or in {READ_OPTIONS_MENU}"
"""The end of a sentence that tells the user where to correct the unit."""
HOW_TO_NAME_CHANNELS = f"with --channel OLD=NEW, or in {READ_OPTIONS_MENU}"
"""The end of a sentence that tells the user where to correct the labels."""

# Gas sensors and thermometers can have an electrode's label, such as O2 or T1. Their units differ.
_NON_VOLTAGE_UNITS = ("%", "deg", "°", "mmhg", "kpa", "bpm")


@dataclass(frozen=True)
class StatedSignal:
    """A signal as its file describes it."""

    label: str
    unit: str
    rate_hz: float
    usable: bool = True
    reference: str = ""
    """The electrode that it was recorded against, if the file has a separate field for that."""
    kind: SignalKind | None = None
    """The kind, if the file has a separate field for it.

    A label that names another kind, such as ECG, overrules a stated kind of EEG.
    """


def interpret_signals(stated: Sequence[StatedSignal], overrides: Overrides) -> tuple[Signal, ...]:
    """Return a `Signal` for each stated signal, with the user's corrections applied."""
    corrected = [_apply_label_override(each, overrides) for each in stated]
    recognised = recognise_labels([_label_with_reference(each) for each in corrected])
    return tuple(
        replace(
            _build_signal(index, each, *recognised[index], overrides.unit),
            file_label=stated[index].label,
        )
        for index, each in enumerate(corrected)
    )


def signal_warnings(signals: Sequence[Signal], overrides: Overrides) -> Iterator[str]:
    """Yield a sentence on each unit that was guessed and on each signal that cannot be used."""
    eeg = [signal for signal in signals if signal.kind is SignalKind.EEG and signal.usable]
    if reason := why_no_eeg(signals):
        yield reason
    elif unknown_units := _eeg_with_unknown_units(signals):
        yield _unknown_unit_warning(unknown_units)
    guessed = [] if overrides.unit else [s for s in eeg if not voltage_unit(s.file_unit)]
    if blank := [signal.label for signal in guessed if not signal.file_unit]:
        yield (
            "These signals have no unit in the file, so microvolts are assumed: "
            f"{format_list(blank)}."
        )
    if garbled := [signal for signal in guessed if signal.file_unit]:
        yield (
            f"The unit '{garbled[0].file_unit}' is unclear, so microvolts are assumed for these "
            f"signals: {format_list([signal.label for signal in garbled])}. If that is wrong, give "
            f"the true unit {HOW_TO_SET_THE_UNIT}."
        )
    # Spacers have an empty range on purpose, so they need no warning.
    if unusable := [s.label for s in signals if not s.usable and not s.is_spacer]:
        yield (
            "These signals are left out, because they have no samples or no valid calibration: "
            f"{format_list(unusable)}."
        )


def why_no_eeg(signals: Sequence[Signal]) -> str:
    """Return a sentence on why no signal counts as EEG, or "" if one does."""
    if any(signal.kind is SignalKind.EEG for signal in signals):
        return ""
    if unknown_units := _eeg_with_unknown_units(signals):
        return _unknown_unit_warning(unknown_units)
    if unknown := [
        f"'{s.label}'" for s in signals if s.kind is SignalKind.OTHER and not s.is_spacer
    ]:
        return (
            "No signal is labelled as EEG. These labels are not names of electrodes: "
            f"{format_list(unknown)}. If the signals are EEG, name their electrodes "
            f"{HOW_TO_NAME_CHANNELS}."
        )
    return "No signal is labelled as EEG."


def _apply_label_override(stated: StatedSignal, overrides: Overrides) -> StatedSignal:
    if stated.label not in overrides.labels:
        return stated
    return replace(stated, label=overrides.labels[stated.label], reference="", kind=None)


def _label_with_reference(stated: StatedSignal) -> str:
    """Return the label, with the stated reference appended if the label has none."""
    is_separate = stated.reference and "-" not in stated.label
    return f"{stated.label}-{stated.reference}" if is_separate else stated.label


def _build_signal(
    index: int, stated: StatedSignal, kind: SignalKind, lead: Lead | None, true_unit: str
) -> Signal:
    """Build a signal from what the file states and from the kind and lead that its label gives.

    `true_unit` is the user's correction of the EEG's unit, or "". A signal counts as EEG only if
    its unit is a voltage.
    """
    if stated.kind is SignalKind.EEG:
        kind = SignalKind.EEG if kind is SignalKind.OTHER else kind
    elif stated.kind and (stated.kind is not SignalKind.OTHER or kind is SignalKind.EEG):
        kind, lead = stated.kind, None
    unit = voltage_unit(stated.unit)
    if kind is SignalKind.EEG and not _is_non_voltage_unit(stated.unit):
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


def _is_non_voltage_unit(unit: str) -> bool:
    return unit.lower().startswith(_NON_VOLTAGE_UNITS)


def _eeg_with_unknown_units(signals: Sequence[Signal]) -> list[Signal]:
    """Return the signals that would be EEG by their labels, were it not for their units."""
    kinds = (kind for kind, _ in recognise_labels([signal.label for signal in signals]))
    return [
        signal
        for signal, kind in zip(signals, kinds, strict=True)
        if kind is SignalKind.EEG
        and signal.unit != MICROVOLTS
        and not _is_non_voltage_unit(signal.unit)
    ]


def _unknown_unit_warning(signals: Sequence[Signal]) -> str:
    return (
        f"The unit '{signals[0].unit}' is not a known unit of voltage, so these signals are not "
        f"read as EEG: {format_list([signal.label for signal in signals])}. Give their true unit "
        f"{HOW_TO_SET_THE_UNIT}."
    )
