/* libsoundzone designs, evaluates and plays the filters of personal sound zones.
 *
 * Errors. A call that can fail returns a status. With any but SOUNDZONE_OK it writes one line of
 * UTF-8 to `message`, which may be NULL, sets any new handle to NULL, and leaves the handles that
 * it was given as they were. No other pointer may be NULL unless its comment says so.
 *
 * Threads. One thread at a time may use a handle, and separate handles are independent, copies
 * too. A player also has one audio thread. Calls other than the audio thread's need 1 MiB of stack.
 *
 * The host. The library never prints or exits, ignores the locale, and leaves OpenBLAS's number of
 * threads alone. FFTW's planner, netCDF and matio are not thread-safe: the library takes turns at
 * them itself, but the host's own threads must not use them during its calls. Reading a MAT file
 * replaces matio's log function.
 *
 * Memory. When an allocation fails in the library or in cJSON, the call returns SOUNDZONE_FAILED
 * and leaks nothing. Other libraries make no such promise: FFTW aborts, OpenBLAS exits or retries
 * for ever, and libconfig exits or crashes, as may libsoxr, netCDF, HDF5 and matio. FFT plans are
 * kept, one for each size, until the process ends.
 *
 * Filters are floats, [input][loudspeaker][tap], in the shape that the scene's description gives.
 * Each `count` is the number of elements in the caller's array, and a wrong one is refused. */
#ifndef SOUNDZONE_SOUNDZONE_H
#define SOUNDZONE_SOUNDZONE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int soundzone_status;
enum {
    SOUNDZONE_OK = 0,
    SOUNDZONE_FAILED = 1,   /* the input was fine, but the work could not be done */
    SOUNDZONE_BAD_INPUT = 2 /* the caller has something to correct */
};

typedef char soundzone_message[640];

typedef struct soundzone_report soundzone_report;
typedef struct soundzone_scene soundzone_scene;
typedef struct soundzone_player soundzone_player;

/* Such as "0.1.0". */
const char *soundzone_version(void);

/* --- Reports: trees of named figures, to which later versions add. Any threads may read one. ---
 *
 * A path has dots between its steps, and is "" for the whole. A step into a list is an index from
 * 0, or else an entry's name: "programmes.film.mean.contrast_db". */

/* A number, 1 or 0 for a switch, or the length of a list. NaN for anything else, or nothing. */
double soundzone_report_number(const soundzone_report *report, const char *path);
/* NULL if there is no text at the path. Texts last as long as their report. */
const char *soundzone_report_text(const soundzone_report *report, const char *path);
const char *soundzone_report_json(const soundzone_report *report);
/* Accepts NULL, as the other free functions do. */
void soundzone_report_free(soundzone_report *report);

/* --- Scenes: everything that a config holds. --- */

/* Every default, with no array and no zones. */
soundzone_status soundzone_scene_new(soundzone_scene **scene, soundzone_message message);
soundzone_status soundzone_scene_load(const char *path, soundzone_scene **scene,
                                      soundzone_message message);
/* A config from memory. Its messages and its relative paths are those of a file at `path`. */
soundzone_status soundzone_scene_parse(const char *bytes, size_t count, const char *path,
                                       soundzone_scene **scene, soundzone_message message);
/* The copy shares any responses, and so is cheap. */
soundzone_status soundzone_scene_copy(const soundzone_scene *scene, soundzone_scene **copy,
                                      soundzone_message message);
void soundzone_scene_free(soundzone_scene *scene);

/* Sets a key or a group as --set does: "design.xi" to "0.5", or "zones.a.position" to "(0, 1)".
 * The scene as a whole is checked, and its responses are read, by the next call that needs it. */
soundzone_status soundzone_scene_set(soundzone_scene *scene, const char *key, const char *value,
                                     soundzone_message message);
/* A key's value. The key "" gives an object of all of them, to be read as JSON. */
soundzone_status soundzone_scene_get(const soundzone_scene *scene, const char *key,
                                     soundzone_report **value, soundzone_message message);

/* Makes the room a measured one with a copy of these impulse responses, which are
 * [microphone][loudspeaker][length] at `rate` Hz. They are checked and prepared as a file's are,
 * and hold until room.responses is set. */
soundzone_status soundzone_scene_set_responses(soundzone_scene *scene, const float *samples,
                                               size_t microphones, size_t speakers, size_t length,
                                               double rate, soundzone_message message);

/* How many threads work on this scene, the caller's included; 0 for one on each core. It is 1 at
 * first, and changes no result. Further threads end with the call that started them. */
soundzone_status soundzone_scene_set_threads(soundzone_scene *scene, int threads,
                                             soundzone_message message);

/* Checks the scene, and reports: rate, taps, delay, speakers; inputs[] with name, programme and
 * channel; zones[] with name, programme (null in a quiet zone), and the numbers of bright and dark
 * receivers; and warnings[]. */
soundzone_status soundzone_describe(soundzone_scene *scene, soundzone_report **report,
                                    soundzone_message message);

/* The transfer functions to a zone's bright receivers, or with `dark` to its dark ones, as
 * [frequency][receiver][loudspeaker][real, imaginary]. A delay of t is exp(-j 2 pi f t). In a room,
 * many frequencies are far quicker if they are bins of an FFT whose size is a power of two. */
soundzone_status soundzone_transfer(soundzone_scene *scene, const char *zone, int dark,
                                    const double *hz, size_t frequencies, double *transfer,
                                    size_t count, soundzone_message message);

/* --- Filters. --- */

/* Writes the scene's filters. `report` may be NULL. It has inputs[] with name, speakers_on and a
 * warning, which is mostly "". */
soundzone_status soundzone_design(soundzone_scene *scene, float *filters, size_t count,
                                  soundzone_report **report, soundzone_message message);

/* Applies the loudspeakers' trims in place, for filters that something else is to play. Every
 * other call takes and gives filters without them. */
soundzone_status soundzone_trim(soundzone_scene *scene, float *filters, size_t count,
                                soundzone_message message);

/* Reports what `soundzone evaluate --json` prints, for `filters`, or with NULL for the scene's own.
 * A `judge` gives another room and other zone points. `options` are the command's, in a list that
 * ends with NULL: {"between", "gain-error=1", NULL}. Either may be NULL. */
soundzone_status soundzone_evaluate(soundzone_scene *scene, const float *filters, size_t count,
                                    soundzone_scene *judge, const char *const *options,
                                    soundzone_report **report, soundzone_message message);

/* --- Players: the daemon's gains, convolution, crossfades and limiter, a block at a time. --- */

/* Plays `filters`, or with NULL the scene's own, in blocks of `period` frames, from 16 to 8192.
 * The player needs neither afterwards. */
soundzone_status soundzone_player_new(soundzone_scene *scene, const float *filters, size_t count,
                                      int period, soundzone_player **player,
                                      soundzone_message message);
/* The audio thread must have stopped. */
void soundzone_player_free(soundzone_player *player);

/* Fades to a changed scene's gains and trims, and to `filters`, or with NULL to the scene's own.
 * It designs only what has changed, and the audio thread plays on meanwhile, also after a failure.
 * The rate, the taps, the number of loudspeakers and the programmes' channels must stay, though
 * it can switch among the filter sets that the scene had at first, whatever their lengths. */
soundzone_status soundzone_player_update(soundzone_player *player, soundzone_scene *scene,
                                         const float *filters, size_t count,
                                         soundzone_message message);

/* Reports: latency, in frames beyond the filters' own delay; settled, once the last update has
 * faded in; limited_frames; bad_samples, which were not finite, or huge, and were replaced; and
 * inputs[] as soundzone_design does, with rise_db for new filters so loud that they rose slowly. */
soundzone_status soundzone_player_report(const soundzone_player *player, soundzone_report **report,
                                         soundzone_message message);

/* The audio thread's only call, which may overlap the two above. It reads a period from each of
 * `inputs` and writes one to each of `outputs`, and never allocates, locks or fails. */
void soundzone_player_process(soundzone_player *player, const float *const *inputs,
                              float *const *outputs);

#ifdef __cplusplus
}
#endif

#endif
