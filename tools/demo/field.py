"""Carries recorded loudspeaker signals through a free field. It shares no code with the engine."""
import numpy as np

from programmes import Signal

Place = tuple[float, float]
SPEED_OF_SOUND = 343
SPEAKER_X = (np.arange(39) - 19) * 0.05
BAND_CENTRES = 1000 * 2**(np.arange(-5, 7) / 3)


def round_about(centre: Place) -> list[Place]:
    steps = (-0.05, 0, 0.05)
    return [(centre[0] + x, centre[1] + y) for x in steps for y in steps]


class Field:
    """The sound of one recording, which has a row for each loudspeaker and ends in silence."""

    def __init__(self, recording: Signal, rate: int) -> None:
        self.frames = recording.shape[1]
        self.hz = np.fft.rfftfreq(self.frames, 1 / rate)
        self.spectra = np.fft.rfft(recording)

    def spectrum(self, place: Place, bins: int) -> np.ndarray:
        distance = np.hypot(SPEAKER_X - place[0], place[1])[:, None]
        travel = np.exp(-2j * np.pi * self.hz[:bins] * distance / SPEED_OF_SOUND)
        return np.asarray((self.spectra[:, :bins] * travel / (4 * np.pi * distance)).sum(axis=0))

    def heard_at(self, place: Place) -> Signal:
        return np.fft.irfft(self.spectrum(place, len(self.hz)), self.frames)

    def band_energies(self, places: list[Place]) -> Signal:
        edges = np.searchsorted(self.hz, np.append(BAND_CENTRES, 5040) * 2**(-1 / 6))
        energy = np.mean([np.abs(self.spectrum(place, edges[-1]))**2 for place in places], axis=0)
        return np.asarray(np.add.reduceat(energy, edges[:-1]))

    def mean_contrast_db(self, bright: Place, dark: Place) -> float:
        """One bright point over a 3 x 3 dark grid, as a mean over the twelve bands."""
        ratios = self.band_energies([bright]) / self.band_energies(round_about(dark))
        return float(np.mean(10 * np.log10(ratios)))
