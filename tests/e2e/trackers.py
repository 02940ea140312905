"""Stand-ins for trackers, on loopback. They are written from the protocols, and share nothing with
the daemon."""
import math
import socket
import struct
import threading
import time

GROUP = "239.255.42.99"


def udp(host="127.0.0.1", port=0):
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind((host, port))
    made.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
    made.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
    return made


def free_port():
    """The next one is free too. Both lie below those that the kernel hands out."""
    for attempt in range(100):
        port = 20000 + 2 * ((time.time_ns() // 1000 + attempt) % 5000)
        try:
            with udp(port=port), udp(port=port + 1):
                return port
        except OSError:
            pass
    raise RuntimeError("no free port")


def natnet_packet(kind, payload):
    return struct.pack("<HH", kind, len(payload)) + payload


def natnet_body(number, position, yaw=0, up="y", seen=True):
    sine, cosine = math.sin(math.radians(yaw) / 2), math.cos(math.radians(yaw) / 2)
    turn = (0, sine, 0, cosine) if up == "y" else (0, 0, sine, cosine)
    return struct.pack("<i8fH", number, *position, *turn, 3e-4, seen)


def natnet_frame(number, bodies, version=(3, 0)):
    def section(items):
        size = struct.pack("<i", sum(map(len, items))) if version >= (4, 1) else b""
        return struct.pack("<i", len(items)) + size + b"".join(items)

    marker = struct.pack("<3f", 1, 2, 3)
    sets = [name + struct.pack("<i", 3) + 3 * marker for name in (b"head\0", b"all\0")]
    return natnet_packet(7, struct.pack("<i", number) + section(sets) + section(2 * [marker])
                         + section(bodies) + 4 * section([]) + bytes(46))


def natnet_server_info(version):
    return natnet_packet(1, struct.pack("<256s4B4B15x", b"Motive", 3, 1, 0, 0, *version, 0, 0))


def opentrack(x, y, z, yaw):
    return struct.pack("<6d", x, y, z, yaw, 5, -7)


class Stream:
    """Calls `step` with a rising number, 100 times a second, within a `with` block."""

    def __init__(self, step):
        self.step = step
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def _run(self):
        number = 0
        while not self._over.wait(0.01):
            self.step(number := number + 1)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._over.set()
        self._thread.join()


class Motive(Stream):
    """A NatNet server. In unicast it streams to the client that has connected.
    `heard` counts each type of request."""

    def __init__(self, version, bodies, group_port=None, host="127.0.0.1"):
        super().__init__(self._serve)
        self.version, self.bodies, self.group_port = version, bodies, group_port
        self.socket = udp(host)
        self.socket.setblocking(False)
        self.port = self.socket.getsockname()[1]
        self.client, self.heard = None, {0: 0, 10: 0}

    def _serve(self, number):
        try:
            request, sender = self.socket.recvfrom(2048)
            kind, length = struct.unpack_from("<HH", request)
            assert length == len(request) - 4
            self.heard[kind] += 1
            if kind == 0:
                self.client = sender
                self.socket.sendto(natnet_server_info(self.version), sender)
        except BlockingIOError:
            pass
        to = (GROUP, self.group_port) if self.group_port else self.client
        if to:
            self.socket.sendto(natnet_frame(number, self.bodies, self.version), to)

    def __exit__(self, *_):
        super().__exit__()
        self.socket.close()
