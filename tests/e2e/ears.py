"""What listeners' ears get, in NumPy and SciPy alone: the judge of designs for heads.

A head is a rigid sphere with an ear at each end of a diameter, and time goes as exp(+jwt).
Filters are [tap, loudspeaker], as `soundzone design` writes them.

    judge = Judge(line(), THESIS_ROOM, bright=[(0.25, 1.5)], dark=[(-0.25, 0.5)])
    judge(read_filters("out/a.wav")).mean_contrast_db
"""
import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import soundfile
from scipy import special, stats

RADIUS = 0.0875
SPEED = 343.0
SPEECH = range(-5, 7)  # bands centred on 1000 * 2^(n/3) Hz: 315 Hz to 4 kHz
WIDE = range(-10, 13)  # 100 Hz to 16 kHz
ANGLES = 4096  # rows in the table of a plane wave's response
SEATS = {"in line": ((0, 1.5), (0, 0.5)), "staggered": ((0.25, 1.5), (-0.25, 0.5)),
         "side by side": ((0.5, 1.2), (-0.5, 1.2))}


def line(count=39, spacing=0.05):
    return np.c_[(np.arange(count) - (count - 1) / 2) * spacing, np.zeros((count, 2))]


def read_filters(path):
    return soundfile.read(path, always_2d=True)[0]


def decibels(energy):
    return 10 * np.log10(energy)


def in_space(points):
    """[point, 3], from points that may leave out their height."""
    points = np.atleast_2d(np.asarray(points, float))
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def warmed(speed, kelvin):
    return np.sqrt(speed ** 2 + 331.3 ** 2 * kelvin / 273.15)


@dataclass(frozen=True)
class Shoebox:
    size: tuple
    origin: tuple  # from the room's corner
    t60: float
    order: int = 8

    def images(self, source):
        """The positions and amplitudes of a source's images, without the source itself."""
        size = np.array(self.size)
        area = 2 * np.sum(size * np.roll(size, 1))
        # Eyring: t60 = 24 ln(10) V / (-c S ln(1 - absorption))
        reflection = np.exp(-12 * np.log(10) * size.prod() / (SPEED * area * self.t60))
        cells = np.array(list(itertools.product(range(-self.order, self.order + 1), repeat=3)))
        bounces = abs(cells).sum(axis=1)
        wanted = (bounces > 0) & (bounces <= self.order)
        cells, inside = cells[wanted], source + self.origin
        places = cells * size + np.where(cells % 2, size - inside, inside)
        return places - self.origin, reflection ** bounces[wanted]


THESIS_ROOM = Shoebox((8.088, 7.346, 2.865), (4.044, 1.0, 1.485), 0.18, 8)


def hankel(n, x, derivative=False):
    return special.spherical_jn(n, x, derivative) - 1j * special.spherical_yn(n, x, derivative)


class Sphere:
    """The pressure on a rigid sphere at the wavenumbers `k`."""

    def __init__(self, k, radius=RADIUS):
        self.k = np.maximum(k, 1e-3)
        ka = self.k * radius
        self.n = np.arange(int(ka.max()) + 20)[:, None]
        self.needed = self.n < ka + 20
        with np.errstate(all="ignore"):
            terms = (2 * self.n + 1) * -1j / (ka ** 2 * hankel(self.n, ka, True))
        self.terms = np.where(self.needed, terms, 0)

    def point_source(self, distance, cosines):
        """[cosine, frequency], for a source that gives exp(-jkr) / (4 pi r) in free field."""
        x = self.k * distance
        h = [1j * np.exp(-1j * x) / x, (1j / x - 1) * np.exp(-1j * x) / x]
        for n in range(1, len(self.n) - 1):
            h.append(np.where(self.needed[n + 1], (2 * n + 1) / x * h[n] - h[n - 1], 0))
        return self.legendre(cosines) @ (self.terms * h) * (-1j * self.k / (4 * np.pi))

    def plane_wave(self, cosines):
        """[cosine, frequency], for a wave that is 1 at the centre in free field."""
        return self.legendre(cosines) @ (self.terms * 1j ** self.n)

    def legendre(self, cosines):
        return np.polynomial.legendre.legvander(cosines, len(self.n) - 1)

    @cached_property
    def table(self):
        return self.plane_wave(np.cos(np.linspace(0, np.pi, ANGLES))).astype(np.complex64)


class Acoustics:
    """Loudspeakers in a Shoebox, or in free field if `room` is None."""

    def __init__(self, speakers, room=None, speed=SPEED, radius=RADIUS):
        self.speakers, self.speed, self.radius = in_space(speakers), speed, radius
        self.images = [room.images(s) for s in self.speakers] if room and room.order else []

    def sphere(self, hz):
        return Sphere(2 * np.pi * np.asarray(hz, float) / self.speed, self.radius)

    def transfer(self, hz, position, heading=-90, sphere=None):
        """[frequency, ear, loudspeaker], left ear first. The heading is anticlockwise from +x."""
        sphere = sphere or self.sphere(hz)
        centre, turn = in_space(position)[0], np.radians(heading)
        left = np.array([-np.sin(turn), np.cos(turn), 0])
        result = np.empty((len(self.speakers), 2, len(hz)), complex)
        for ears, offset in zip(result, self.speakers - centre):
            r = np.linalg.norm(offset)
            ears[:] = sphere.point_source(r, np.array([1, -1]) * (offset @ left) / r)
        k = sphere.k.astype(np.float32)
        step = max(1, 32768 // len(k))  # images at a time, so as to stay in the cache
        for ears, (places, amplitudes) in zip(result, self.images):
            r = np.linalg.norm(places - centre, axis=1)
            angles = np.arccos(np.clip((places - centre) @ left / r, -1, 1))
            rows = np.rint(angles / np.pi * (ANGLES - 1)).astype(int)
            gains = (amplitudes / (4 * np.pi * r)).astype(np.complex64)
            for some in (slice(i, i + step) for i in range(0, len(r), step)):
                phase = np.outer(-r[some].astype(np.float32), k)
                waves = np.empty(phase.shape, np.complex64)
                waves.real, waves.imag = np.cos(phase), np.sin(phase)
                ears[0] += gains[some] @ (waves * sphere.table[rows[some]])
                ears[1] += gains[some] @ (waves * sphere.table[ANGLES - 1 - rows[some]])
        return result.transpose(2, 1, 0)

    def impulse_responses(self, position, heading=-90, rate=48000, size=16384):
        """[sample, ear, loudspeaker]. Whatever comes after `size` samples wraps round."""
        hz = np.fft.rfftfreq(size, 1 / rate)
        blocks = [self.transfer(hz[i:i + 1024], position, heading) for i in range(0, len(hz), 1024)]
        return np.fft.irfft(np.concatenate(blocks), size, axis=0)


def normal_draws(count, seed):
    """[draw, 3], well spread, with a mean of exactly 0 and a covariance of exactly 1."""
    draws = stats.norm.ppf(stats.qmc.Halton(3, seed=seed).random(count))
    draws -= draws.mean(axis=0)
    values, vectors = np.linalg.eigh(draws.T @ draws / count)
    return draws @ vectors / np.sqrt(values) @ vectors.T


@dataclass
class Verdict:
    centres: np.ndarray
    contrast_db: np.ndarray  # in each band
    level_db: np.ndarray  # at the bright ears, in each band; 0 dB is the input's own level
    mean_contrast_db: float  # from 315 Hz to 4 kHz, as is the next
    mean_level_db: float
    max_gain_db: float  # of any filter, at any frequency


class Judge:
    """The contrast at the ears. Making a judge takes seconds, and calling it takes little.

    `bright` and `dark` list the listeners' positions. The dark ones are off by normal deviations
    of `position` metres along x and y and of `turn` degrees, and the air is `warmer` kelvin above
    that in which sound has the given speed. Energies are averaged over the draws.
    """

    def __init__(self, speakers, room, bright, dark, *, heading=-90, bands=SPEECH, position=0.02,
                 turn=12, warmer=1, draws=16, per_band=40, seed=1, rate=48000, speed=SPEED,
                 radius=RADIUS):
        self.acoustics = Acoustics(speakers, room, warmed(speed, warmer), radius)
        self.bands, self.rate, self.heading = np.array(bands), rate, heading
        self.seats = in_space(bright)
        self.centres = 1000 * 2 ** (self.bands / 3)
        # One frequency from each of a band's equal parts, on the bins of a long transform.
        within = np.arange(per_band) + np.random.default_rng(seed).random((len(bands), per_band))
        hz = self.centres[:, None] * 2 ** (-1 / 6) * (1 + (2 ** (1 / 3) - 1) * within / per_band)
        self.size = 65536
        self.bins = np.rint(hz.ravel() * self.size / rate).astype(int)
        self.hz = self.bins * rate / self.size
        sphere = self.acoustics.sphere(self.hz)
        errors = normal_draws(draws, seed) if position or turn else np.zeros((1, 3))
        self.bright = np.hstack([self.acoustics.transfer(self.hz, seat, heading, sphere)
                                 for seat in self.seats])
        self.dark = np.hstack([
            self.acoustics.transfer(self.hz, seat + (position * x, position * y, 0),
                                    heading + turn * angle, sphere)
            for seat in in_space(dark) for x, y, angle in errors])

    def __call__(self, filters):
        spectra = np.fft.rfft(filters, self.size, axis=0)

        def level(transfer):
            energy = abs(transfer @ spectra[self.bins, :, None]) ** 2
            return decibels(energy.reshape(len(self.bands), -1).mean(axis=1))

        own = level(self.bright)
        contrast = own - level(self.dark)
        speech = np.isin(self.bands, SPEECH)
        return Verdict(self.centres, contrast, own, contrast[speech].mean(), own[speech].mean(),
                       decibels(abs(spectra).max() ** 2))

    @cached_property
    def responses(self):
        return self.acoustics.impulse_responses(self.seats[0], self.heading, self.rate)

    def heard(self, filters):
        """[sample, ear]: the first bright listener's impulse response through the filters."""
        size = len(self.responses) + len(filters)
        spectra = np.fft.rfft(self.responses, size, axis=0) @ np.fft.rfft(
            filters, size, axis=0)[..., None]
        return np.fft.irfft(spectra[..., 0], size, axis=0)

    def early_db(self, filters):
        """The share of that response's energy that comes more than 5 ms before its main peak."""
        energy = np.sum(self.heard(filters) ** 2, axis=1)
        return decibels(energy[:max(energy.argmax() - round(0.005 * self.rate), 0)].sum()
                        / energy.sum())
