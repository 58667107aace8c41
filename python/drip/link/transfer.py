# SPDX-License-Identifier: GPL-3.0-or-later
"""Files to PDUs, and PDUs to files."""

import itertools
import logging
import os
from pathlib import Path
from typing import Any, BinaryIO, Mapping, Union

import pmt
from gnuradio import gr

PDU_BYTES = 4096
QUEUED_BYTES = 1 << 20
_log = logging.getLogger(__name__)


class FileSender:
    """Keeps each user's queue in a transmitter filled from an open file."""

    def __init__(self, transmitter: Any, files: Mapping[int, BinaryIO]):
        self._transmitter = transmitter
        self._files = files
        self._read_bytes = 0

    def feed(self) -> bool:
        """Call often. True when every byte has been acknowledged."""
        for user, file in self._files.items():
            room = QUEUED_BYTES - self._transmitter.pending_bytes(user)
            while room > 0 and (pdu := file.read(PDU_BYTES)):
                self._transmitter.send(user, pdu)
                self._read_bytes += len(pdu)
                room -= len(pdu)
        return not any(map(self._transmitter.pending_bytes, self._files))

    def progress(self) -> int:
        """A number that grows as bytes are acknowledged."""
        return self._read_bytes - sum(map(self._transmitter.pending_bytes, self._files))


class SavedFile:
    """A file for received bytes. An earlier one stays, under a number once bytes come."""

    def __init__(self, path: Path):
        self.name = path
        self._holds_earlier = path.is_file() and path.stat().st_size > 0
        self._file = open(path, "ab")

    def write(self, data: bytes) -> None:
        if self._holds_earlier:
            path = self.name
            names = (path.with_stem(f"{path.stem}.{n}") for n in itertools.count(1))
            kept = next(name for name in names if not os.path.lexists(name))
            path.rename(kept)
            _log.warning("the earlier %s is now %s", path, kept)
            self._holds_earlier = False
            self._file.close()
            self._file = open(path, "xb")
        self._file.write(data)

    def flush(self) -> None:
        self._file.flush()

    def close(self) -> None:
        if self._holds_earlier:
            _log.warning("nothing arrived, so %s is still the earlier one", self.name)
        self._file.close()


class PduWriter(gr.basic_block):
    """Appends the PDUs on its `data` port to an open file."""

    def __init__(self, file: Union[BinaryIO, SavedFile]):
        super().__init__("pdu_writer", None, None)
        self.n_bytes = 0
        self.error = ""
        self._file = file
        self.message_port_register_in(pmt.intern("data"))
        self.set_msg_handler(pmt.intern("data"), self.write)

    def write(self, message: Any) -> None:
        pdu = bytes(pmt.u8vector_elements(pmt.cdr(message)))
        try:
            if not self.error:
                self._file.write(pdu)
                self._file.flush()
        except OSError as error:
            self.error = f"{self._file.name}: {error.strerror}"
        self.n_bytes += len(pdu)

    def write_waiting(self) -> None:
        """Once the flowgraph has stopped, writes the PDUs that were on their way."""
        while (message := self.delete_head_nowait(pmt.intern("data"))) is not None:
            self.write(message)
