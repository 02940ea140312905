/* soundzone measure */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/measure/arrivals.h"
#include "dsp/measure/duplicates.h"
#include "dsp/measure/measured.h"
#include "engine/clock.h"
#include "formats/measurement/journal.h"
#include "tools/measure/measure_output.h"
#include "tools/measure/recorder.h"

enum {
    PRIOR_ROOMS = 300,
    EARLY_CHECK = 3 /* loudspeakers, so that a faulty patch does not cost the whole run */
};

typedef struct {
    sz_measure_request request;
    sz_measure_report report;
    sz_journal journal;
    sz_prior prior;
    sz_rig_recorder recorder;
    sz_earlier_placings earlier;
    sz_survey *survey;
    sz_responses *all;
    bool to_do[SZ_MAX_SPEAKERS];
    int to_do_count;
    sz_responses *reference; /* from an earlier run, as it was recorded; or NULL */
    int reference_speaker;
} measurement;

static bool allocate_responses(measurement *m)
{
    const sz_array *array = &m->request.settings->scene.array;
    m->all = sz_measured_for(
        array->count, array->kind == SZ_ARRAY_UNPLACED ? NULL : array->position,
        &m->request.microphones, sz_survey_length(&m->request.plan), m->request.plan.sweep.rate);
    if (m->all)
        m->all->temperature = m->request.temperature;
    return m->all;
}

/* Puts one loudspeaker's responses among the rest, calibrated. */
static sz_status accept_part(measurement *m, int speaker, const sz_responses *part, sz_error *error)
{
    if (!sz_measured_put(m->all, speaker, part, m->request.pascals))
        return sz_refuse(error, "it belongs to another measurement");
    if (isnan(m->all->temperature))
        m->all->temperature = part->temperature;
    return sz_quality_of(part, &m->request.plan.sweep, &m->report.speaker[speaker])
               ? SZ_OK
               : sz_out_of_memory(error);
}

/* Takes over what earlier runs measured, and lists the rest. */
static sz_status resume(measurement *m, sz_error *error)
{
    const sz_array *array = &m->request.settings->scene.array;
    sz_status status = allocate_responses(m)
                           ? sz_earlier_placings_read(&m->request, m->all, &m->earlier, error)
                           : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = sz_journal_open(&m->journal, m->request.output, &m->request.plan, array,
                                 m->all->microphone_position, m->request.restart, error);
    for (int speaker = 0; status == SZ_OK && speaker < array->count; speaker++) {
        if (sz_journal_has(&m->journal, speaker)) {
            sz_responses *part = NULL;
            status = sz_journal_read(&m->journal, speaker, &part, error);
            if (status == SZ_OK)
                status = accept_part(m, speaker, part, error);
            if (status == SZ_OK && !m->reference && !array->dead[speaker]) {
                m->reference = part;
                m->reference_speaker = speaker;
            } else {
                sz_responses_free(part);
            }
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
    bool wanted[SZ_MAX_SPEAKERS];
    memcpy(wanted, m->to_do, sizeof wanted);
    wanted[m->reference_speaker] |= m->reference != NULL;
    sz_status status = sz_wire_speakers(m->recorder.rig, request->settings, wanted, error);
    if (status == SZ_OK)
        status = sz_wire_microphones(m->recorder.rig, arguments, request->microphones.count, error);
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
    status = sz_rig_add_output(m->recorder.rig, request->loopback[0], error);
    if (status == SZ_OK)
        status = sz_rig_add_input(m->recorder.rig, request->loopback[1], error);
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
    if (status == SZ_OK) {
        result.responses->temperature = m->all->temperature;
        status = sz_journal_write(&m->journal, speaker, result.responses, error);
    }
    if (status == SZ_OK)
        status = accept_part(m, speaker, result.responses, error);
    if (status != SZ_OK)
        sz_error_prefix(error, "loudspeaker %d", speaker + 1);
    m->report.retakes = m->recorder.retakes;
    m->report.delay = result.delay;
    sz_responses_free(result.responses);
    return status;
}

/* What shows only when the channels are set against each other. */
static sz_status check_channels(measurement *m, sz_error *error)
{
    const sz_trim *trims = m->request.settings->scene.array.trim;
    sz_duplicate same;
    if (m->request.plan.checks == SZ_CHECK_NONE)
        return SZ_OK;
    if (sz_find_duplicate_microphones(m->all, &same))
        return sz_fail(
            error,
            "microphones %d and %d carry %sthe same signal, so one microphone feeds both "
            "inputs; mend the patch, and use --restart",
            same.first + 1, same.second + 1, same.whole ? "" : "much ");
    if (sz_find_duplicate_speakers(m->all, trims, &same)) {
        sz_journal_discard(&m->journal, same.first);
        sz_journal_discard(&m->journal, same.second);
        return sz_fail(error,
                       "loudspeakers %d and %d give %sthe same responses, so their outputs are "
                       "summed or feed one loudspeaker; mend the patch",
                       same.first + 1, same.second + 1, same.whole ? "" : "much ");
    }
    return sz_find_late_speakers(m->all, trims, m->report.late)
               ? sz_earlier_placings_check(&m->earlier, m->all, &m->report, error)
               : sz_out_of_memory(error);
}

static void print_time_left(double seconds)
{
    const long whole = lround(seconds);
    fprintf(stderr, "; %ld:%02ld left\n", whole / 60, whole % 60);
}

static sz_status measure_the_rest(measurement *m, sz_error *error)
{
    sz_status status = sz_rig_survey(&m->recorder, &m->request.plan, &m->survey, error);
    if (status == SZ_OK && m->reference)
        status = sz_survey_resume(m->survey, m->reference_speaker,
                                  &m->request.settings->scene.array.trim[m->reference_speaker],
                                  m->reference, error);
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
        status = done == EARLY_CHECK ? check_channels(m, error) : SZ_OK;
        if (status == SZ_OK)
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
    sz_status status = sz_wiring_open(arguments, "soundzone-measure", &m->recorder.rig, error);
    if (status == SZ_OK)
        status = sz_measure_request_set_rate(&m->request, sz_rig_rate(m->recorder.rig), error);
    if (status == SZ_OK)
        status = resume(m, error);
    if (status != SZ_OK || !m->to_do_count)
        return status;
    /* What stopped the last run must not be hidden among the loudspeakers still to come. */
    status = m->report.resumed >= EARLY_CHECK ? check_channels(m, error) : SZ_OK;
    if (status == SZ_OK)
        status = wire(m, arguments, error);
    if (status == SZ_OK && m->request.bayesian) {
        m->request.plan.prior = &m->prior;
        status = sz_prior_draw(PRIOR_ROOMS, sz_command_job(arguments), &m->prior, error);
    }
    return status == SZ_OK ? measure_the_rest(m, error) : status;
}

static sz_status measure(measurement *m, const sz_arguments *arguments, sz_error *error)
{
    m->report.delay = m->report.time_base = NAN;
    sz_status status = play_and_record(m, arguments, error);
    sz_rig_close(m->recorder.rig);
    sz_survey_free(m->survey);
    if (status == SZ_OK)
        status = check_channels(m, error);
    if (status == SZ_OK)
        status = sz_measure_output_write(&m->request, &m->earlier, m->all, &m->report, error);
    const int kept = m->journal.folder[0] ? sz_journal_count(&m->journal) : -1;
    if (status == SZ_OK || kept == 0)
        sz_journal_remove(&m->journal);
    else if (kept > 0)
        fprintf(stderr, "%d of %d loudspeakers are kept in %s; run the command again to go on\n",
                kept, m->all->speakers, m->journal.folder);
    sz_responses_free(m->all);
    sz_responses_free(m->reference);
    sz_earlier_placings_release(&m->earlier);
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
        "A channel that is clipped, compressed, silent or a duplicate stops the run, as does a "
        "clock that drifts or a latency that changes. Finished loudspeakers are kept in "
        "FILE.sofa.partial, and the same command goes on from there. With --add, an area is "
        "measured in several placings of the microphones.",
    .options = sz_measure_options,
    .takes_config = true,
    .run = run,
};
