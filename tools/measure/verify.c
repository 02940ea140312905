/* soundzone verify */
#include <stdio.h>
#include <stdlib.h>

#include "dsp/measure/duplicates.h"
#include "dsp/measure/measured.h"
#include "dsp/measure/microphones.h"
#include "tools/measure/recorder.h"
#include "tools/measure/verify_daemon.h"
#include "tools/measure/verify_report.h"
#include "tools/measure/wiring.h"

typedef struct {
    int count, number[SZ_MAX_POINTS];
} microphone_list;

typedef struct {
    const sz_settings *settings;
    sz_survey_plan plan;
    sz_microphones microphones;
    sz_responses *all;                     /* with the inputs in place of loudspeakers */
    microphone_list zone[SZ_MAX_ZONES][2]; /* by sz_role */
    bool unheard[SZ_MAX_MICROPHONES];      /* in a zone, and silent under every programme so far */
    double pascals[SZ_MAX_MICROPHONES];
    sz_verify_report report;
} verification;

static sz_status find_microphones(verification *v, sz_error *error)
{
    const sz_scene *scene = &v->settings->scene;
    const sz_status status = sz_microphones_of(scene, &v->microphones, error);
    if (status != SZ_OK)
        return status;
    v->plan.microphones = v->microphones.count;
    for (int zone = 0; zone < scene->zone_count; zone++)
        for (sz_role role = SZ_BRIGHT; role <= SZ_DARK; role++) {
            microphone_list *list = &v->zone[zone][role];
            list->count = sz_zone_microphones(&v->microphones, scene, zone, role, list->number);
            if (!list->count)
                return sz_refuse(error, "zone %s lists no microphones, though another zone does",
                                 scene->zones[zone].name);
            for (int i = 0; i < list->count; i++)
                v->unheard[list->number[i]] = true;
            const sz_region *region = &scene->zones[zone].region;
            if (region->shape == SZ_SHAPE_HEAD && !region->microphone_count &&
                !sz_is_ear(&v->microphones.probe[list->number[0]]))
                return sz_refuse(error,
                                 "zone %s is a head, and needs a microphone in each ear: list the "
                                 "two in its microphones, or leave out room.microphone_positions",
                                 scene->zones[zone].name);
        }
    return SZ_OK;
}

static sz_status read_request(verification *v, const sz_arguments *arguments, sz_error *error)
{
    sz_survey_plan *plan = &v->plan;
    *plan = (sz_survey_plan){.sweep.seconds = 5,
                             .repeats = 2,
                             .level_db = -30,
                             .length_seconds = 0.5,
                             .loopback_output = -1,
                             .checks = sz_option_given(arguments, "no-checks") ? SZ_CHECK_NONE
                                                                               : SZ_CHECK_LEVELS};
    v->report.calibrated = sz_option_given(arguments, "calibration");
    if (v->settings->scene.zone_count < 2)
        return sz_refuse(error, "contrast needs two zones or more");
    const sz_scene *scene = &v->settings->scene;
    for (int p = 0; p < scene->programme_count; p++)
        if (scene->programmes[p].zones == (1U << scene->zone_count) - 1)
            return sz_refuse(error, "programme %s plays in every zone, so it has no contrast",
                             scene->programmes[p].name);
    sz_status status = sz_option_number(arguments, "level", -100, 0, &plan->level_db, error);
    if (status == SZ_OK)
        status = sz_option_integer(arguments, "repeats", 1, 100, &plan->repeats, error);
    if (status == SZ_OK)
        status = sz_option_number(arguments, "seconds", 0.1, 60, &plan->sweep.seconds, error);
    if (status == SZ_OK)
        status = sz_option_number(arguments, "length", 0.01, 10, &plan->length_seconds, error);
    if (status == SZ_OK)
        status = find_microphones(v, error);
    return status == SZ_OK ? sz_option_calibration(arguments, plan->microphones, v->pascals, error)
                           : status;
}

/* The sweep is at full level throughout every programme's band. The responses keep the system's
 * delay, which contrast does not depend on, so they leave room for it and for the filters. */
static void fit_to_rate(verification *v, const sz_rig *rig)
{
    const sz_scene *scene = &v->settings->scene;
    sz_sweep *sweep = &v->plan.sweep;
    sweep->rate = sz_rig_rate(rig);
    sweep->low_hz = sweep->rate / 4;
    for (int p = 0; p < scene->programme_count; p++) {
        const double *band = scene->programmes[p].design.band;
        sweep->low_hz = fmin(sweep->low_hz, fmax(band[0] / 2, 5));
        sweep->high_hz = fmax(sweep->high_hz, fmin(band[1] * 1.5, sweep->rate / 2));
    }
    sweep->high_hz = fmax(sweep->high_hz, 2 * sweep->low_hz);
    v->plan.length_seconds += (scene->taps + sz_rig_latency(rig)) / sweep->rate;
}

/* Each programme is taken to come from the array's centre. */
static bool allocate_responses(verification *v)
{
    const sz_scene *scene = &v->settings->scene;
    const sz_array *array = &scene->array;
    sz_point centre[SZ_MAX_INPUTS] = {0};
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        for (int s = 0; s < array->count; s++) {
            const sz_point at = array->position[s];
            const double n = array->count;
            centre[input] = sz_add(centre[input], (sz_point){at.x / n, at.y / n, at.z / n});
        }
    v->all =
        sz_measured_for(sz_scene_inputs(scene), array->kind == SZ_ARRAY_UNPLACED ? NULL : centre,
                        &v->microphones, sz_survey_length(&v->plan), v->plan.sweep.rate);
    return v->all;
}

static sz_status wire_daemon(sz_rig *rig, const sz_settings *settings, sz_error *error)
{
    for (int input = 0; input < sz_scene_inputs(&settings->scene); input++) {
        char port[SZ_PORT_NAME_SIZE];
        snprintf(port, sizeof port, "%s:in_%s", settings->patch.client,
                 sz_scene_input(&settings->scene, input).name);
        const sz_status status = sz_rig_add_output(rig, port, error);
        if (status == SZ_BAD_INPUT)
            return sz_fail(
                error, "JACK has no port \"%s\"; is soundzoned running with this config?", port);
        if (status != SZ_OK)
            return status;
    }
    return SZ_OK;
}

static bool measure_contrast(verification *v, int input, const sz_responses *responses)
{
    const sz_scene *scene = &v->settings->scene;
    const sz_programme *programme = sz_scene_programme(scene, input);
    sz_contrast_weights weights = {0};
    for (sz_role role = SZ_BRIGHT; role <= SZ_DARK; role++) {
        double *weight = role == SZ_BRIGHT ? weights.bright : weights.dark;
        int points = 0;
        for (int zone = 0; zone < scene->zone_count; zone++) {
            if (sz_programme_serves(programme, zone) != (role == SZ_BRIGHT))
                continue;
            const microphone_list *list = &v->zone[zone][role];
            points += list->count;
            for (int i = 0; i < list->count; i++)
                weight[list->number[i]] += pow(v->pascals[list->number[i]], 2);
        }
        for (int m = 0; m < responses->microphones; m++)
            weight[m] /= points;
    }
    return sz_measure_contrast(responses, programme->design.band, &weights,
                               &v->report.programmes[input]);
}

static sz_status verify_input(verification *v, sz_survey *survey, int input, sz_error *error)
{
    const sz_input named = sz_scene_input(&v->settings->scene, input);
    const char *name = named.name;
    fprintf(stderr, "playing programme %s for %.0f s\n", name, sz_survey_seconds(survey));
    sz_survey_result result;
    sz_status status = sz_survey_output(survey, input, &(sz_trim){0}, &result, error);
    bool heard = false;
    for (int m = 0; m < v->plan.microphones; m++) {
        heard |= !result.silent[m];
        v->unheard[m] &= result.silent[m];
    }
    if (status == SZ_OK && !heard)
        status = sz_fail(error, "silent at every microphone; is it muted, or are the daemon's "
                                "outputs not connected?");
    if (status == SZ_OK)
        sz_measured_put(v->all, input, result.responses, v->pascals);
    if (status == SZ_OK && !measure_contrast(v, input, result.responses))
        status = sz_out_of_memory(error);
    if (status != SZ_OK)
        sz_error_prefix(error, "programme %s", name);
    sz_responses_free(result.responses);
    return status;
}

static sz_status verify(verification *v, const sz_arguments *arguments, sz_error *error)
{
    sz_rig_recorder recorder = {0};
    sz_survey *survey = NULL;
    sz_status status = sz_wiring_open(arguments, "soundzone-verify", &recorder.rig, error);
    sz_rig *rig = recorder.rig;
    bool *asked = &v->report.positions_checked;
    if (status == SZ_OK)
        status = wire_daemon(rig, v->settings, error);
    if (status == SZ_OK)
        status = sz_wire_microphones(rig, arguments, v->plan.microphones, error);
    if (status == SZ_OK)
        status = sz_check_daemon(arguments, v->settings, rig, asked, error);
    if (status == SZ_OK) {
        fit_to_rate(v, rig);
        status = allocate_responses(v) ? sz_rig_survey(&recorder, &v->plan, &survey, error)
                                       : sz_out_of_memory(error);
    }
    for (int input = 0; status == SZ_OK && input < sz_scene_inputs(&v->settings->scene); input++) {
        status = verify_input(v, survey, input, error);
        if (status == SZ_OK && *asked)
            status = sz_check_daemon(arguments, v->settings, rig, asked, error);
    }
    sz_rig_close(rig);
    sz_survey_free(survey);

    /* A dead microphone would pass for a very dark one. */
    char names[200];
    if (status == SZ_OK &&
        sz_name_microphones(v->unheard, v->plan.microphones, names, sizeof names))
        return sz_fail(error, "every programme is silent at %s; check the cables and the gains",
                       names);
    /* Filters make a zone's microphones much alike on purpose, so only a whole copy counts. */
    sz_duplicate same;
    if (status == SZ_OK && v->plan.checks != SZ_CHECK_NONE &&
        sz_find_duplicate_microphones(v->all, &same) && same.whole)
        return sz_fail(error, "microphones %d and %d carry the same signal; mend the patch",
                       same.first + 1, same.second + 1);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL;
    verification *v = calloc(1, sizeof *v);
    sz_status status = v ? sz_load(arguments, &settings, error) : sz_out_of_memory(error);
    if (status == SZ_OK) {
        v->settings = settings;
        status = read_request(v, arguments, error);
    }
    if (status == SZ_OK)
        status = verify(v, arguments, error);
    if (status == SZ_OK)
        status = sz_verify_report_print(&settings->scene, &v->report,
                                        sz_option_given(arguments, "json"), error);
    sz_unload(settings);
    sz_responses_free(v ? v->all : NULL);
    free(v);
    return status;
}

static const sz_option options[] = {
    SZ_CAPTURE_OPTIONS,
    {"level", 0, "DB", "the sweeps' peak at the daemon's input, in dB of full scale (-30)"},
    {"repeats", 0, "N", "sweeps for each programme (2)"},
    {"seconds", 0, "SECONDS", "the length of each sweep (5)"},
    {"length", 0, "SECONDS", "how long the room rings (0.5)"},
    SZ_CALIBRATION_OPTIONS,
    {"port", 'p', "PORT", "where the daemon takes OSC (osc.port)"},
    {"no-checks", 0, NULL, "do not stop for drift, compression or duplicate inputs"},
    SZ_WAIT_OPTION,
    {"json", 0, NULL, "report as JSON"},
    {0},
};

const sz_command sz_command_verify = {
    .name = "verify",
    .usage = "CONF",
    .summary = "measure the contrast that the running daemon reaches",
    .description = "Plays sweeps into each programme's input in turn, and records the microphones, "
                   "numbered as for measure. Stop any other sound first. It waits for the daemon, "
                   "and stops if a listener is not where CONF and --set say.",
    .options = options,
    .takes_config = true,
    .run = run,
};
