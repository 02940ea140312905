#include "engine/warnings.h"

static const char *const texts[SZ_WARNING_COUNT] = {
    [SZ_WARNING_NO_OUTPUT] = "no output is connected, so nothing is heard: set "
                             "audio.connect, or patch the outputs by hand",
    [SZ_WARNING_MISSING_PORTS] = "some loudspeakers are not connected, as JACK lacks the playback "
                                 "ports that audio.connect names",
    [SZ_WARNING_REFUSED_CONNECTIONS] = "JACK refused connections: start jackd without -a "
                                       "(--autoconnect), or make them by hand",
    [SZ_WARNING_NO_REAL_TIME] = "the audio thread has no real-time priority, so the sound may "
                                "drop out: raise the rtprio limit, and run JACK in real time",
    [SZ_WARNING_MEMORY_NOT_LOCKED] = "the audio thread's memory is not locked, so the sound may "
                                     "drop out: raise the memlock limit",
};

const char *sz_warning_text(sz_warning warning)
{
    return texts[warning];
}
