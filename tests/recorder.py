"""A recorder that writes a finished EDF anew, a little at a time, as real ones do."""

_COUNT = slice(236, 244)


class Recorder:
    def __init__(self, finished, path):
        self.path, self._raw = path, bytearray(finished.read_bytes())
        self._header = 256 * (1 + int(self._raw[252:256]))
        self.records = int(self._raw[_COUNT])
        self._record = (len(self._raw) - self._header) // self.records
        self._raw[_COUNT] = b"-1".ljust(8)
        self._written = 0

    def write_bytes(self, until):
        with self.path.open("ab") as file:
            file.write(self._raw[self._written : until])
        self._written = until
        return self

    def write(self, records):
        """Until the file has so many. A fraction leaves the last one half written."""
        return self.write_bytes(self._header + round(records * self._record))

    def count(self, records=None):
        """State in the header how many records there are, as when the file is closed."""
        with self.path.open("r+b") as file:
            file.seek(_COUNT.start)
            whole = (self._written - self._header) // self._record
            file.write(str(records or whole).encode().ljust(8))
        return self
