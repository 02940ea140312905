% Reads the filters that `soundzone design` wrote, and writes one's own: here, the same ones with
% the outer loudspeakers tapered. MATLAB has the same functions.
%
% usage: octave own_filters.m OURS MINE     Then play MINE with design.filters.

folders = argv();
[~] = mkdir(folders{2});
for file = dir(fullfile(folders{1}, '*.wav'))'
  [ours, rate] = audioread(fullfile(folders{1}, file.name));  % (tap, loudspeaker)
  [taps, speakers] = size(ours);
  mine = ours .* sqrt(sin(pi * (1:speakers) / (speakers + 1)));
  fprintf('%s: %d taps for %d loudspeakers at %d Hz\n', file.name, taps, speakers, rate);

  % Octave's audiowrite clips at 1, which a tap may pass, so this writes the float WAV itself.
  out = fopen(fullfile(folders{2}, file.name), 'w', 'ieee-le');
  bytes = 4 * numel(mine);
  fwrite(out, 'RIFF');     fwrite(out, 36 + bytes, 'uint32');
  fwrite(out, 'WAVEfmt '); fwrite(out, 16, 'uint32');
  fwrite(out, [3, speakers], 'uint16');
  fwrite(out, [rate, 4 * speakers * rate], 'uint32');
  fwrite(out, [4 * speakers, 32], 'uint16');
  fwrite(out, 'data');     fwrite(out, bytes, 'uint32');
  fwrite(out, mine', 'float32');
  fclose(out);
end
