#include "tools/measure/measure_output.h"

#include <stdlib.h>
#include <unistd.h>

#include "dsp/measure/duplicates.h"
#include "dsp/measure/placings.h"
#include "dsp/measure/statistics.h"
#include "formats/measurement/comment.h"
#include "formats/sofa/sofa.h"

/* Two microphones of one make, uncalibrated, may differ by this. */
static const double MOST_GAIN_DB = 3;

static sz_placing_settings settings_of(const sz_measure_request *request,
                                       const sz_responses *placing)
{
    return (sz_placing_settings){&request->plan, &request->settings->scene.array, request->bayesian,
                                 request->calibrated, placing->temperature};
}

static sz_status check_temperature(double before, double now, sz_error *error)
{
    if (!isnan(before) && isnan(now))
        return sz_refuse(error, "it was measured at %.1f degrees; give --temperature", before);
    if (fabs(now - before) > SZ_MOST_PLACING_KELVIN + 1e-9)
        return sz_refuse(error,
                         "it was measured at %.1f degrees, and the air is now %.1f; placings may "
                         "differ by %g K, or by more with --no-checks",
                         before, now, SZ_MOST_PLACING_KELVIN);
    return SZ_OK;
}

static sz_status check_fit(const sz_measure_request *request, const sz_responses *placing,
                           const sz_earlier_placings *earlier, sz_error *error)
{
    const sz_responses *set = earlier->responses;
    const sz_placing_settings settings = settings_of(request, placing);
    if (!set->microphone_position || !set->variance)
        return sz_refuse(error, "it lacks the microphones' positions or the variances");
    sz_status status = sz_placing_check(set, placing, error);
    if (status == SZ_OK)
        status = sz_comment_check(earlier->comment, &settings, error);
    for (int s = 0; status == SZ_OK && s < set->speakers; s++) {
        const float *response = sz_response(set, 0, s);
        const bool off = sz_inner_product(response, response, set->length) == 0;
        if (off != settings.array->dead[s])
            return sz_refuse(error, "loudspeaker %d is in array.off %s", s + 1,
                             off ? "there, but not here" : "here, but not there");
    }
    bool adds = request->overwrite;
    for (int m = 0; m < placing->microphones; m++)
        adds |= sz_microphone_at(set, placing->microphone_position[m]) < 0;
    if (status == SZ_OK && !adds)
        return sz_refuse(error, "it has all of these positions; give the new ones or --offset, or "
                                "--overwrite to measure them again");
    return status == SZ_OK && request->plan.checks != SZ_CHECK_NONE
               ? check_temperature(set->temperature, placing->temperature, error)
               : status;
}

sz_status sz_earlier_placings_read(const sz_measure_request *request, const sz_responses *placing,
                                   sz_earlier_placings *earlier, sz_error *error)
{
    if (!request->add || access(request->output, F_OK) != 0)
        return SZ_OK;
    sz_status status = sz_sofa_read(request->output, &earlier->responses, error);
    if (status == SZ_OK)
        status = sz_comment_read(request->output, &earlier->comment, error);
    if (status != SZ_OK)
        return status;
    status = check_fit(request, placing, earlier, error);
    if (status != SZ_OK)
        sz_error_prefix(error, "cannot add to %s", request->output);
    return status;
}

void sz_earlier_placings_release(sz_earlier_placings *earlier)
{
    sz_responses_free(earlier->responses);
    free(earlier->comment);
}

sz_status sz_earlier_placings_check(const sz_earlier_placings *earlier, const sz_responses *placing,
                                    sz_measure_report *report, sz_error *error)
{
    sz_placing_offset offset;
    if (!earlier->responses)
        return SZ_OK;
    if (!sz_placing_offset_of(earlier->responses, placing, &offset))
        return sz_out_of_memory(error);
    report->time_base = offset.tolerance;
    if (fabs(offset.shift) > offset.tolerance)
        return sz_fail(error,
                       "this placing's sound comes %.1f samples %s than the file's, so its "
                       "positions are wrong or the latency has changed; correct them, or %s "
                       "--delay by that much, and use --restart",
                       fabs(offset.shift), offset.shift > 0 ? "later" : "earlier",
                       offset.shift > 0 ? "raise" : "lower");
    if (fabs(offset.gain_db) > MOST_GAIN_DB)
        return sz_fail(error,
                       "the level has changed by %+.1f dB at positions that the file holds; set "
                       "the gains as they were, and use --restart",
                       offset.gain_db);
    return SZ_OK;
}

static sz_status join(const sz_measure_request *request, const sz_responses *set,
                      const sz_responses *placing, sz_responses **joined, sz_error *error)
{
    sz_duplicate same;
    *joined = sz_placing_join(set, placing, request->overwrite);
    if (!*joined)
        return sz_out_of_memory(error);
    if (request->plan.checks == SZ_CHECK_NONE || !sz_find_duplicate_microphones(*joined, &same))
        return SZ_OK;
    const sz_point a = (*joined)->microphone_position[same.first];
    const sz_point b = (*joined)->microphone_position[same.second];
    return sz_fail(error,
                   "(%g, %g, %g) and (%g, %g, %g) have the same responses; move the microphones to "
                   "their new positions, and use --restart",
                   a.x, a.y, a.z, b.x, b.y, b.z);
}

sz_status sz_measure_output_write(const sz_measure_request *request,
                                  const sz_earlier_placings *earlier, const sz_responses *placing,
                                  sz_measure_report *report, sz_error *error)
{
    const sz_responses *set = earlier->responses;
    const sz_placing_settings settings = settings_of(request, placing);
    sz_responses *joined = NULL;
    char *comment = sz_comment_extend(earlier->comment, &settings);
    if (!comment)
        return sz_out_of_memory(error);
    sz_status status = SZ_OK;
    if (set)
        status = join(request, set, placing, &joined, error);
    /* A measurement is long enough for a file to appear meanwhile. */
    else if (!request->overwrite && access(request->output, F_OK) == 0)
        status = sz_refuse(error, "%s has appeared meanwhile", request->output);
    const sz_responses *whole = joined ? joined : placing;
    if (status == SZ_OK)
        status = sz_sofa_write_commented(request->output, whole, comment, error);
    report->file_microphones = whole->microphones;
    report->temperature = whole->temperature;
    for (int m = 0; set && m < placing->microphones; m++)
        report->repeated[m] = sz_microphone_at(set, placing->microphone_position[m]) >= 0;
    sz_responses_free(joined);
    free(comment);
    return status;
}
