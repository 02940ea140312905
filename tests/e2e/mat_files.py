"""Version 5 MAT files with what only MATLAB writes: objects such as strings and datetimes."""
import io
import struct
import zlib

import numpy as np
import scipy.io

INT8, INT32, UINT32, MATRIX, COMPRESSED = 1, 5, 6, 14, 15
STRUCT_CLASS, OPAQUE_CLASS = 2, 17


def element(kind, content):
    if 0 < len(content) <= 4:
        return struct.pack("<HH", kind, len(content)) + content.ljust(4, b"\0")
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def flags(of_class):
    return element(UINT32, struct.pack("<II", of_class, 0))


def array(name, value):
    """As SciPy writes it, but under any name, the empty one too."""
    file = io.BytesIO()
    scipy.io.savemat(file, {"NAME": value})
    return element(MATRIX, file.getvalue()[136:].replace(
        element(INT8, b"NAME"), element(INT8, name.encode()), 1))


def matlab_object(name, of_class):
    """It has no dimensions, and only points into the nameless array that ends the file."""
    handle = np.array([[0xdd000000, 2, 1, 1, 1, 1]], np.uint32).T
    texts = b"".join(element(INT8, text.encode()) for text in (name, "MCOS", of_class))
    return element(MATRIX, flags(OPAQUE_CLASS) + texts + array("", handle))


def structure(name, **fields):
    names = b"".join(field.encode().ljust(32, b"\0") for field in fields)
    return element(MATRIX, flags(STRUCT_CLASS) + element(INT32, struct.pack("<ii", 1, 1))
                   + element(INT8, name.encode()) + element(INT32, struct.pack("<i", 32))
                   + element(INT8, names) + b"".join(fields.values()))


def save(path, variables, compress):
    parts = [*variables, array("", np.arange(200, dtype=np.uint8))]
    if compress:
        parts = [struct.pack("<II", COMPRESSED, len(packed)) + packed
                 for packed in map(zlib.compress, parts)]
    subsystem = 128 + sum(map(len, parts[:-1]))
    path.write_bytes(b"MATLAB 5.0 MAT-file".ljust(116) + struct.pack("<QH", subsystem, 0x100)
                     + b"IM" + b"".join(parts))
