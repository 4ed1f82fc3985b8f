"""Reading many spans of a letter store at once. A call for each would keep threads waiting for the GIL."""

from cpython.buffer cimport PyObject_CheckBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.errno cimport EINTR, EIO, errno
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, strerror
from posix.unistd cimport pread

from seedalign._kernels.letter_lanes cimport sa_is_base

cdef enum:
    PIECE = 1 << 15
    LOWER_CASE = 32


cdef class SpanReader:
    cdef object store
    cdef const uint8_t[::1] letters
    cdef int64_t size
    cdef int file

    def __init__(self, store):
        self.size = len(store)
        if hasattr(store, "fileno"):
            self.store, self.file = store, store.fileno()
        else:
            self.file = -1
            self.letters = store if PyObject_CheckBuffer(store) else store[:]

    cdef int read(self, uint8_t *out, int64_t start, int64_t count) except -1 nogil:
        cdef int64_t got
        cdef int error
        if start < 0 or count < 0 or start + count > self.size:
            raise ValueError("a span lies outside the sequences")
        if self.file < 0:
            memcpy(out, &self.letters[start], count)
            return 0
        while count:
            got = pread(self.file, out, count, start)
            error = errno if got else EIO
            if got > 0:
                out, start, count = out + got, start + got, count - got
            elif error != EINTR:
                with gil:
                    raise OSError(error, strerror(error).decode())
        return 0

    def join(self, const int64_t[:] starts, const int64_t[:] lengths, const int64_t[:] reverse,
             bytes complements not None):
        cdef int64_t span, low, high, total = 0
        for span in range(starts.shape[0]):
            total += max(0, lengths[span])
        cdef bytes joined = PyBytes_FromStringAndSize(NULL, total)
        cdef const uint8_t *table = complements
        cdef uint8_t *out = <uint8_t *>PyBytes_AS_STRING(joined)
        with nogil:
            for span in range(starts.shape[0]):
                self.read(out, starts[span], lengths[span])
                if reverse[span]:
                    for low in range((lengths[span] + 1) // 2):
                        high = lengths[span] - 1 - low
                        out[low], out[high] = table[out[high]], table[out[low]]
                out += lengths[span]
        return joined

    def unknown_runs(self, const int64_t[:] starts, const int64_t[:] ends, int64_t least):
        cdef uint8_t piece[PIECE]
        cdef int64_t span, first, count
        runs = []
        with nogil:
            for span in range(starts.shape[0]):
                first = starts[span]
                while first < ends[span]:
                    count = min(PIECE, ends[span] - first)
                    self.read(piece, first, count)
                    add_unknown_runs(piece, count, first, least, runs)
                    first += PIECE - least
        return runs


cdef inline bint is_unknown(uint8_t letter) noexcept nogil:
    return not sa_is_base(letter & ~LOWER_CASE)


cdef int add_unknown_runs(const uint8_t *letters, int64_t count, int64_t origin, int64_t least,
                          list runs) except -1 nogil:
    """No run that is long enough fits between two of the letters that are looked at."""
    cdef int64_t start, place = least - 1
    while place < count:
        if is_unknown(letters[place]):
            start = place
            while start and is_unknown(letters[start - 1]):
                start -= 1
            while place < count and is_unknown(letters[place]):
                place += 1
            if place - start >= least:
                with gil:
                    runs.append((origin + start, origin + place))
        place += least
    return 0
