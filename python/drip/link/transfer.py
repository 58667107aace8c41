# SPDX-License-Identifier: GPL-3.0-or-later
"""Files to PDUs, and PDUs to files."""

from typing import Any, BinaryIO, Mapping

import pmt
from gnuradio import gr

PDU_BYTES = 4096
QUEUED_BYTES = 1 << 20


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


class PduWriter(gr.basic_block):
    """Appends the PDUs on its `data` port to an open file."""

    def __init__(self, file: BinaryIO):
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
