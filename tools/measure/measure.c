/* soundzone measure */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/measure/repeats.h"
#include "engine/clock.h"
#include "formats/measurement/journal.h"
#include "formats/sofa/sofa.h"
#include "tools/measure/measure_report.h"
#include "tools/measure/wiring.h"

enum {
    PRIOR_ROOMS = 300
};

typedef struct {
    sz_measure_request request;
    sz_measure_report report;
    sz_journal journal;
    sz_prior prior;
    sz_rig *rig;
    sz_survey *survey;
    sz_responses *all;
    bool to_do[SZ_MAX_SPEAKERS];
    int to_do_count;
} measurement;

static bool allocate_responses(measurement *m)
{
    const sz_array *array = &m->request.settings->scene.array;
    const sz_microphones *microphones = &m->request.microphones;
    const int length = sz_survey_length(&m->request.plan);
    sz_responses *all = m->all =
        sz_responses_new(array->count, microphones->count, length, m->request.plan.sweep.rate);
    if (!all)
        return false;
    all->variance_bins = sz_variance_bins(length);
    all->variance =
        sz_alloc((size_t)all->speakers * all->microphones * all->variance_bins, sizeof(float));
    if (array->kind != SZ_ARRAY_UNPLACED) {
        all->speaker_position = sz_alloc(all->speakers, sizeof(sz_point));
        if (!all->speaker_position)
            return false;
        memcpy(all->speaker_position, array->position, all->speakers * sizeof(sz_point));
    }
    if (microphones->placed) {
        all->microphone_position = sz_alloc(all->microphones, sizeof(sz_point));
        if (!all->microphone_position)
            return false;
        for (int i = 0; i < all->microphones; i++)
            all->microphone_position[i] = microphones->probe[i].position;
    }
    return all->variance;
}

/* Puts one loudspeaker's responses among the rest, calibrated. */
static sz_status accept_part(measurement *m, int speaker, const sz_responses *part, sz_error *error)
{
    const sz_responses *all = m->all;
    const int bins = all->variance_bins;
    if (part->speakers != 1 || part->microphones != all->microphones || part->rate != all->rate ||
        part->length != all->length || part->variance_bins != bins)
        return sz_refuse(error, "it belongs to another measurement");
    for (int i = 0; i < all->microphones; i++) {
        const double gain = m->request.pascals[i];
        float *variance = all->variance + ((size_t)i * all->speakers + speaker) * bins;
        for (int n = 0; n < all->length; n++)
            sz_response(all, i, speaker)[n] = (float)(gain * sz_response(part, i, 0)[n]);
        for (int k = 0; k < bins; k++)
            variance[k] = (float)(gain * gain * part->variance[(size_t)i * bins + k]);
    }
    return sz_quality_of(part, &m->request.plan.sweep, &m->report.speaker[speaker])
               ? SZ_OK
               : sz_out_of_memory(error);
}

/* Takes over what earlier runs measured, and lists the rest. */
static sz_status resume(measurement *m, sz_error *error)
{
    const sz_array *array = &m->request.settings->scene.array;
    char *plan = sz_measure_request_plan(&m->request);
    sz_status status =
        plan && allocate_responses(m)
            ? sz_journal_open(&m->journal, m->request.output, plan, m->request.restart, error)
            : sz_out_of_memory(error);
    free(plan);
    for (int speaker = 0; status == SZ_OK && speaker < array->count; speaker++) {
        if (sz_journal_has(&m->journal, speaker)) {
            sz_responses *part = NULL;
            status = sz_journal_read(&m->journal, speaker, &part, error);
            if (status == SZ_OK)
                status = accept_part(m, speaker, part, error);
            sz_responses_free(part);
            m->report.resumed += status == SZ_OK;
            if (status == SZ_BAD_INPUT) {
                fprintf(stderr, "loudspeaker %d is to be measured again: %s\n", speaker + 1,
                        error->text);
                status = SZ_OK;
            }
        }
        m->to_do[speaker] = !m->report.speaker[speaker].measured && !array->dead[speaker];
        m->to_do_count += m->to_do[speaker];
    }
    if (status == SZ_OK && !m->to_do_count && !m->report.resumed)
        return sz_refuse(error, "every loudspeaker is in array.off");
    return status;
}

static sz_status wire(measurement *m, const sz_arguments *arguments, sz_error *error)
{
    const sz_measure_request *request = &m->request;
    sz_status status = sz_wire_speakers(m->rig, request->settings, m->to_do, error);
    if (status == SZ_OK)
        status = sz_wire_microphones(m->rig, arguments, request->microphones.count, error);
    if (status != SZ_OK || !request->loopback[0][0])
        return status;

    /* The loopback plays during every take, so it must not be a loudspeaker, even a finished one.
     */
    for (int speaker = 0; speaker < request->settings->scene.array.count; speaker++) {
        char port[SZ_PORT_NAME_SIZE];
        sz_wiring_speaker_port(request->settings, speaker, port);
        if (!strcmp(port, request->loopback[0]))
            return sz_refuse(error, "--loopback: %s is loudspeaker %d", port, speaker + 1);
    }
    status = sz_rig_add_output(m->rig, request->loopback[0], error);
    if (status == SZ_OK)
        status = sz_rig_add_input(m->rig, request->loopback[1], error);
    if (status != SZ_OK)
        sz_error_prefix(error, "--loopback");
    return status;
}

static sz_status check_heard(const measurement *m, const sz_survey_result *result, sz_error *error)
{
    const int count = m->request.microphones.count;
    char names[200];
    const int silent = sz_name_microphones(result->silent, count, names, sizeof names);
    if (silent == count)
        return sz_fail(error, "silent at every microphone; check its amplifier and its port, raise "
                              "--level, or list it in array.off");
    if (silent)
        return sz_fail(error, "silent at %s; check the cables and the gains, or raise --level",
                       names);
    return SZ_OK;
}

static sz_status measure_speaker(measurement *m, int speaker, sz_error *error)
{
    sz_survey_result result;
    sz_status status = sz_survey_output(
        m->survey, speaker, &m->request.settings->scene.array.trim[speaker], &result, error);
    if (status == SZ_OK)
        status = check_heard(m, &result, error);
    if (status == SZ_OK)
        status = sz_journal_write(&m->journal, speaker, result.responses, error);
    if (status == SZ_OK)
        status = accept_part(m, speaker, result.responses, error);
    if (status != SZ_OK)
        sz_error_prefix(error, "loudspeaker %d", speaker + 1);
    m->report.retakes += result.retakes;
    m->report.delay = result.delay;
    sz_responses_free(result.responses);
    return status;
}

static void print_time_left(double seconds)
{
    const long whole = lround(seconds);
    fprintf(stderr, "; %ld:%02ld left\n", whole / 60, whole % 60);
}

static sz_status measure_the_rest(measurement *m, sz_error *error)
{
    sz_status status = sz_survey_new(m->rig, &m->request.plan, &m->survey, error);
    if (status != SZ_OK)
        return status;
    if (m->report.resumed)
        fprintf(stderr, "resuming, with %d done\n", m->report.resumed);
    fprintf(stderr, "measuring %d loudspeakers with %d microphones at %g dB", m->to_do_count,
            m->all->microphones, m->request.plan.level_db);
    print_time_left(m->to_do_count * sz_survey_seconds(m->survey));

    const double start = sz_now();
    for (int speaker = 0, done = 0; speaker < m->all->speakers; speaker++) {
        if (!m->to_do[speaker])
            continue;
        status = measure_speaker(m, speaker, error);
        if (status != SZ_OK)
            return status;
        char quality[320];
        sz_quality_describe(&m->report.speaker[speaker], m->all->microphones, quality,
                            sizeof quality);
        fprintf(stderr, "loudspeaker %d of %d: %s", speaker + 1, m->all->speakers, quality);
        done++;
        print_time_left((sz_now() - start) / done * (m->to_do_count - done));
    }
    return SZ_OK;
}

static sz_status play_and_record(measurement *m, const sz_arguments *arguments, sz_error *error)
{
    sz_status status = sz_rig_open("soundzone-measure", &m->rig, error);
    if (status == SZ_OK)
        status = sz_measure_request_set_rate(&m->request, sz_rig_rate(m->rig), error);
    if (status == SZ_OK)
        status = resume(m, error);
    if (status != SZ_OK || !m->to_do_count)
        return status;
    status = wire(m, arguments, error);
    if (status == SZ_OK && m->request.bayesian) {
        m->request.plan.prior = &m->prior;
        status = sz_prior_draw(PRIOR_ROOMS, sz_command_job(arguments), &m->prior, error);
    }
    return status == SZ_OK ? measure_the_rest(m, error) : status;
}

static sz_status write_output(const measurement *m, sz_error *error)
{
    const sz_survey_plan *plan = &m->request.plan;
    char comment[400];
    snprintf(comment, sizeof comment,
             "%s of %d logarithmic sweeps of %g s from %g to %g Hz at %g dB of full scale. "
             "High-pass at %g Hz. %s per unit of playback.",
             m->request.bayesian ? "Bayesian estimate" : "Mean", plan->repeats, plan->sweep.seconds,
             plan->sweep.low_hz, plan->sweep.high_hz, plan->level_db, plan->high_pass_hz,
             m->request.calibrated ? "Pascals" : "Units of capture");
    /* A measurement is long enough for a file to appear meanwhile. */
    const sz_status status = sz_measure_request_check_output(&m->request, error);
    return status == SZ_OK ? sz_sofa_write_commented(m->request.output, m->all, comment, error)
                           : status;
}

static sz_status measure(measurement *m, const sz_arguments *arguments, sz_error *error)
{
    m->report.delay = NAN;
    sz_status status = play_and_record(m, arguments, error);
    sz_rig_close(m->rig);
    sz_survey_free(m->survey);
    if (status == SZ_OK)
        status = write_output(m, error);
    const int kept = m->journal.folder[0] ? sz_journal_count(&m->journal) : -1;
    if (status == SZ_OK || kept == 0)
        sz_journal_remove(&m->journal);
    else if (kept > 0)
        fprintf(stderr, "%d of %d loudspeakers are kept in %s; run the command again to go on\n",
                kept, m->all->speakers, m->journal.folder);
    sz_responses_free(m->all);
    return status == SZ_OK ? sz_measure_report_print(&m->request, &m->report,
                                                     sz_option_given(arguments, "json"), error)
                           : status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL;
    measurement *m = calloc(1, sizeof *m);
    sz_status status = m ? sz_load_unchecked(arguments, &settings, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = sz_measure_request_read(arguments, settings, &m->request, error);
    if (status == SZ_OK)
        status = measure(m, arguments, error);
    sz_unload(settings);
    free(m);
    return status;
}

const sz_command sz_command_measure = {
    .name = "measure",
    .usage = "CONF -o FILE.sofa (--loopback PLAY,CAPTURE | --delay SAMPLES)",
    .summary = "measure the room's responses through JACK, into a SOFA file",
    .description =
        "Plays logarithmic sweeps on one loudspeaker at a time, on the ports of audio.connect, and "
        "records a microphone for each control point. Each loudspeaker is first tried 20 dB down. "
        "A clipped or silent channel stops the run. Finished loudspeakers are kept in "
        "FILE.sofa.partial, and the same command goes on from there.",
    .options = sz_measure_options,
    .takes_config = true,
    .run = run,
};
