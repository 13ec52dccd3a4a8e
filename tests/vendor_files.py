"""Builds small recordings in formats other than EDF, sharing no code with the readers.

Each recording holds `MICROVOLTS` as the signals `LABELS` at `RATE_HZ`. It starts at `START` and has
the mark `MARK`, as far as its format can say so. With `pause_s`, recording pauses for that long
after `PAUSE_AT` samples. Each function returns the file by which its recording is opened.
"""

from datetime import UTC, datetime, timedelta

import mne
import numpy as np
from scipy.io import savemat

from reviewer import Mark

_STEP_UV = 6400 / 65536  # Nihon Kohden's digital step is fixed, so every format here uses it.
_NIHON_KOHDEN_INPUTS = bytes([0, 10, 17, 26])

RATE_HZ = 200
"""The sampling rate of every signal."""
PAUSE_AT = 4 * RATE_HZ
"""The index of the first sample after the pause, if there is a pause."""
LABELS = ("Fp1", "F7", "Cz", "ECG")
"""The labels of the signals."""
START = datetime(2026, 3, 1, 23, 59, 58)
"""The time of the first sample. It is just before midnight, so that the date changes."""
MARK = Mark(6, 0, "Anfall, größer")
"""The only mark, timed as if there were no pause. Its comma and umlaut test the encoding."""
DIGITAL = np.random.default_rng(0).integers(-900, 900, (len(LABELS), 10 * RATE_HZ))
"""The stored integers, with shape (signals, samples)."""
MICROVOLTS = DIGITAL * _STEP_UV
"""The physical values that a reader should give, with shape (signals, samples)."""


def _restart_time(pause_s):
    return START + timedelta(seconds=PAUSE_AT / RATE_HZ + pause_s)


def brainvision(folder, pause_s=0):
    """Write a BrainVision recording with multiplexed 16-bit samples."""
    (folder / "a.eeg").write_bytes(DIGITAL.T.astype("<i2").tobytes())
    channels = "".join(f"Ch{n}={name},,{_STEP_UV},µV\n" for n, name in enumerate(LABELS, 1))
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        "DataFile=a.eeg\nMarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(LABELS)}\nSamplingInterval={10**6 // RATE_HZ}\n"
        f"[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n{channels}",
        "utf-8",
    )
    text = MARK.text.replace(",", r"\1")
    (folder / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        f"Mk1=New Segment,,1,1,0,{START:%Y%m%d%H%M%S%f}\n"
        f"Mk2=New Segment,,{PAUSE_AT + 1},1,0,{_restart_time(pause_s):%Y%m%d%H%M%S%f}\n"
        f"Mk3=Comment,{text},{MARK.onset_s * RATE_HZ + 1},1,0\n",
        "utf-8",
        newline="\r\n",
    )
    return folder / "a.vhdr"


def persyst(folder, pause_s=0, encoding="cp1252"):
    """Write a Persyst recording whose layout file is in `encoding`."""
    (folder / "a.dat").write_bytes(DIGITAL.T.astype("<i2").tobytes())
    channels = "".join(f"{name}-Ref={place}\n" for place, name in enumerate(LABELS, 1))
    (folder / "a.lay").write_text(
        f"[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate={RATE_HZ}\nHeaderLength=0\n"
        f"Calibration={_STEP_UV}\nWaveformCount={len(LABELS)}\nDataType=0\n"
        f"[Patient]\nSex=F\nHand=R\nBirthDate=01/02/80\nTestDate={START:%Y.%m.%d}\n"
        f"TestTime={START:%H:%M:%S}\n[ChannelMap]\n{channels}"
        f"[SampleTimes]\n0=86398.000\n{PAUSE_AT}={2 + pause_s}\n"
        f"[Comments]\n{MARK.onset_s:.3f},0.000,0,65536,{MARK.text}\n",
        encoding,
    )
    return folder / "a.lay"


def nicolet(folder):
    """Write a Nicolet recording with 16-bit samples. The format has no marks and no pauses."""
    (folder / "a.data").write_bytes(DIGITAL.T.astype("<i2").tobytes())
    (folder / "a.head").write_text(
        f"start_ts={START}.000\nnum_samples={DIGITAL.shape[1]}\nsample_freq={RATE_HZ}\n"
        f"conversion_factor={_STEP_UV}\nnum_channels={len(LABELS)}\n"
        f"elec_names=[{','.join(LABELS)}]\npat_id=7\n"
    )
    return folder / "a.data"


def eeglab(folder, pause_s=0):
    """Write an EEGLAB recording with its samples in an `.fdt` file. It has no start time."""
    MICROVOLTS.T.astype("<f4").tofile(folder / "a.fdt")
    events = [(MARK.text, MARK.onset_s * RATE_HZ + 1.0, 0.0)]
    events += [("boundary", PAUSE_AT + 0.5, float(pause_s * RATE_HZ))] if pause_s else []
    fields = {
        "data": "a.fdt",
        "nbchan": len(LABELS),
        "pnts": DIGITAL.shape[1],
        "trials": 1,
        "srate": float(RATE_HZ),
        "chanlocs": np.array([(label,) for label in LABELS], [("labels", object)]),
        "event": np.array(events, [(name, object) for name in ("type", "latency", "duration")]),
    }
    savemat(folder / "a.set", {"EEG": fields}, appendmat=False)
    return folder / "a.set"


def fif(folder):
    """Write a FIF recording that starts 5 s after its measurement date, as a cropped one does."""
    info = mne.create_info(list(LABELS), RATE_HZ, ["eeg", "eeg", "eeg", "ecg"])
    raw = mne.io.RawArray(MICROVOLTS / 1e6, info, first_samp=5 * RATE_HZ, verbose="error")
    raw.set_meas_date(START.replace(tzinfo=UTC) - timedelta(seconds=5))
    raw.set_annotations(mne.Annotations([MARK.onset_s], [0], [MARK.text]))
    raw.save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def nihon_kohden(folder, pause_s=0, version=b"EEG-1100C V01.00", note=MARK.text):
    """Write a Nihon Kohden recording with names and a log, in two blocks even without a pause."""
    control = 0x400
    eeg = bytearray(0x17FE)
    eeg[:16] = eeg[0x81:0x91] = version
    eeg[0x91], eeg[0x92:0x96], eeg[control + 17] = 1, control.to_bytes(4, "little"), 2
    blocks = [(START, DIGITAL[:, :PAUSE_AT]), (_restart_time(pause_s), DIGITAL[:, PAUSE_AT:])]
    for index, (start, digital) in enumerate(blocks):
        at = control + 18 + 20 * index
        eeg[at : at + 4] = len(eeg).to_bytes(4, "little")
        head = bytearray(39 + 10 * len(LABELS))
        head[0], head[20:26] = 1, bytes.fromhex(f"{start:%y%m%d%H%M%S}")
        head[26:28] = (RATE_HZ | 0xC000).to_bytes(2, "little")
        head[28:32] = (10 * digital.shape[1] // RATE_HZ).to_bytes(4, "little")
        head[38], head[39::10] = len(LABELS), _NIHON_KOHDEN_INPUTS
        eeg += head + _frames_with_status(digital)
    (folder / "a.EEG").write_bytes(eeg)
    (folder / "a.21E").write_text("[ELECTRODE]\n0000=Fp1\n0010=F7\n0017=CZ\n0026=ECG\n")
    log = bytearray(0x400)
    log[:16], log[0x91], log[0x92:0x96] = version, 1, (0x400).to_bytes(4, "little")
    entry = note.encode("cp1252").ljust(20, b"\0") + b"0000%02d" % MARK.onset_s
    entry += f"({START + timedelta(seconds=MARK.onset_s + pause_s):%y%m%d%H%M%S})".encode()
    (folder / "a.LOG").write_bytes(log + b"\1" + version + b"\0\1\0" + entry.ljust(45, b"0"))
    return folder / "a.EEG"


def nihon_kohden_1200(folder):
    """Write an EEG-1200A recording, whose true block is reached through a second table.

    That block holds the samples in reverse order, to tell it from the dummies in the first table.
    """
    path = nihon_kohden(folder, version=b"EEG-1200A V01.00")
    eeg = bytearray(path.read_bytes())
    eeg[0x3EE:0x3F2] = len(eeg).to_bytes(4, "little")
    eeg += bytes(18) + (len(eeg) + 22).to_bytes(4, "little")
    eeg += bytes(20) + (len(eeg) + 24).to_bytes(4, "little")
    head = bytearray(72 + 10 * len(LABELS))
    head[20:34], head[44], head[68] = f"{START:%Y%m%d%H%M%S}".encode(), 100, len(LABELS)
    head[72::10] = _NIHON_KOHDEN_INPUTS
    path.write_bytes(eeg + head + _frames_with_status(DIGITAL[:, ::-1]))
    return path


def _frames_with_status(digital):
    """Return Nihon Kohden's bytes: unsigned samples, with a status word after each instant."""
    return (np.vstack([digital, digital[:1] * 0]).T + 32768).astype("<u2").tobytes()
