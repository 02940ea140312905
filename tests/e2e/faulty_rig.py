"""A JACK client with the virtual room's ports, which carries sound as free field does and then
spoils it as a test asks."""
import jack
import numpy as np

SIDE = 16  # of the interpolating filter


class FaultyRig:
    """`latency(frames, speaker)` gives the microphones' extra samples of latency at each frame,
    where `speaker` is the highest that has sounded. `outputs` and `inputs` change [port][frame]."""

    def __init__(self, server, speakers, microphones, latency=lambda frames, speaker: 0,
                 outputs=lambda x: x, inputs=lambda x: x):
        self.server, self.latency, self.outputs, self.inputs = server, latency, outputs, inputs
        self.client = client = jack.Client("room", no_start_server=True, servername=server.name)
        self.metres = np.linalg.norm(np.array(microphones)[:, None] - np.array(speakers), axis=2)
        self.played = np.zeros((len(speakers), 2048))
        self.frame = self.highest = 0
        self.random = np.random.default_rng(1)
        self.speakers = [client.inports.register(f"speaker_{n + 1}") for n in range(len(speakers))]
        self.microphones = [client.outports.register(f"microphone_{n + 1}")
                            for n in range(len(microphones))]
        client.set_process_callback(self.process)

    def process(self, period):
        size = self.played.shape[1]
        frames = self.frame + np.arange(period)
        self.played[:, frames % size] = self.outputs(
            np.array([port.get_array() for port in self.speakers]))
        heard = 1e-6 * self.random.standard_normal((len(self.microphones), period))
        sounding = np.flatnonzero(self.played.any(axis=1))
        for speaker in sounding:
            self.highest = max(self.highest, speaker + 1)
            metres = self.metres[:, speaker, None]
            at = frames - self.latency(frames, self.highest) - metres / 343 * self.client.samplerate
            taps = np.floor(at).astype(int)[..., None] + np.arange(1 - SIDE, SIDE + 1)
            x = at[..., None] - taps
            kernel = np.sinc(x) * (1 - (x / SIDE) ** 2) ** 3
            heard += (self.played[speaker, taps % size] * kernel).sum(axis=2) / (4 * np.pi * metres)
        self.frame += period
        for port, samples in zip(self.microphones, self.inputs(heard)):
            port.get_array()[:] = samples

    def __enter__(self):
        self.client.activate()
        self.server.run("jack_freewheel", "y")
        return self

    def __exit__(self, *_):
        self.server.run("jack_freewheel", "n")
        self.client.deactivate()
        self.client.close()
