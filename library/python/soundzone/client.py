"""A running soundzoned, over OSC."""
from __future__ import annotations

import itertools
import json
import numbers
import socket
import struct
import time
from typing import Any

from ._library import BadInput, Failed, text


def _padded(word: str) -> bytes:
    raw = text(word)
    return raw + b"\0" * (4 - len(raw) % 4)


def _message(address: str, *arguments: float | str) -> bytes:
    if not address.startswith("/"):
        raise BadInput(f"an address starts with /, unlike {address!r}")
    tags, body = ",", b""
    for argument in arguments:
        if isinstance(argument, str):
            tags, body = tags + "s", body + _padded(argument)
        elif isinstance(argument, numbers.Integral) and abs(int(argument)) < 2 ** 31:
            tags, body = tags + "i", body + struct.pack(">i", argument)
        elif isinstance(argument, numbers.Real):
            tags, body = tags + "d", body + struct.pack(">d", argument)
        else:
            raise TypeError(f"an argument must be a number or a str, not {type(argument).__name__}")
    return _padded(address) + _padded(tags) + body


def _bundle(message: bytes) -> bytes:
    """Asks for the replies at our own port, whatever osc.reply_port says."""
    parts = _message("/reply/sender"), message
    return b"#bundle\0" + struct.pack(">q", 1) + b"".join(
        struct.pack(">i", len(part)) + part for part in parts)


def _read(packet: bytes) -> list[Any]:
    """A reply's address and arguments. Those that the client waits for have texts and integers."""
    def word(rest: bytes) -> tuple[str, bytes]:
        found = rest.partition(b"\0")[0]
        return found.decode(errors="replace"), rest[len(found) // 4 * 4 + 4:]

    address, packet = word(packet)
    tags, packet = word(packet)
    reply: list[Any] = [address]
    for tag in itertools.takewhile("si".__contains__, tags[1:]):
        value, packet = word(packet) if tag == "s" else (
            int.from_bytes(packet[:4], "big", signed=True), packet[4:])
        reply.append(value)
    return reply


class Client:
    """For one thread at a time. What the daemon refuses raises BadInput, with its reason."""

    def __init__(self, host: str = "127.0.0.1", port: int = 9000, timeout: float = 30) -> None:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        family, *_, address = min(found, key=lambda entry: entry[0])  # IPv4 first, as the daemon
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.connect(address)
        self._name, self._timeout = f"{host}, port {port}", timeout
        self._serials = itertools.count()

    def move(self, zone: str, x: float, y: float, *, wait: bool = True) -> None:
        """Moves a listener, and returns when the new filters have faded in."""
        self.send(f"/zone/{zone}/xy", x, y, wait=wait)

    def send(self, address: str, *arguments: float | str, wait: bool = True) -> None:
        """Any message that changes something. Without `wait`, the next sync reports a refusal."""
        self._exchange(_message(address, *arguments))
        if wait:
            self.sync()

    def sync(self) -> None:
        """Waits for /synced: every earlier change has faded in. That needs a JACK server."""
        serial = next(self._serials)
        self._exchange(_message("/sync", serial), "/synced", serial)

    def status(self) -> dict[str, Any]:
        return dict(json.loads(self._exchange(_message("/status"), "/status")[1]))

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _exchange(self, message: bytes, *awaited: object) -> list[Any]:
        deadline = time.monotonic() + self._timeout
        reply: list[Any] = []
        errors = []
        try:
            self._socket.send(_bundle(message))
            while tuple(reply[:len(awaited)]) != awaited:
                self._socket.settimeout(max(deadline - time.monotonic(), 1e-6))
                reply = _read(self._socket.recv(1 << 16))
                if reply[0] == "/error":
                    errors.append(": ".join(map(str, reply[1:])))
        except ConnectionRefusedError:
            raise Failed(f"no daemon listens at {self._name}") from None
        except TimeoutError:
            if not errors:
                raise Failed(f"no {awaited[0]} came from {self._name} in {self._timeout:g} s; "
                             "is the daemon playing?") from None
        if errors:
            raise BadInput("; ".join(errors))
        return reply
