#include "formats/responses/formats.h"

sz_status sz_responses_make(double speakers, double microphones, double length, double rate,
                            sz_responses **responses, sz_error *error)
{
    const double mib = speakers * microphones * length * sizeof(float) / (1 << 20);
    if (mib > SZ_MAX_RESPONSES_MIB)
        return sz_refuse(error,
                         "%.0f x %.0f responses of %.0f samples take %.0f MiB, above the limit "
                         "of %d MiB",
                         speakers, microphones, length, mib, SZ_MAX_RESPONSES_MIB);
    *responses = sz_responses_new((int)speakers, (int)microphones, (int)length, rate);
    return *responses ? SZ_OK : sz_fail(error, "is too large for the memory");
}
