/* The design group, which a programme may override key by key. */
#include <string.h>
#include <strings.h>

#include "control/params/sections.h"
#include "dsp/base/memory.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/targets/target.h"

static const char *subarray_name(int index)
{
    static const char *const names[] = {"none", "rsms", "rses", "auto"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

static const char *level_name(int index)
{
    static const char *const names[] = {"free", "hold"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

static const char *fit_name(int index)
{
    static const char *const names[] = {"cut", "exact"};
    return index < SZ_COUNT(names) ? names[index] : NULL;
}

/* A config gives pairs. OSC has no nesting, and gives their numbers one after another. */
static bool read_curve(const sz_param *param, const cJSON *value, sz_lambda *lambda)
{
    const bool paired = cJSON_IsArray(value->child);
    for (const cJSON *item = value->child; item; item = item->next) {
        const cJSON *hz = paired ? item->child : item;
        const int at = lambda->count++;
        if (at == SZ_MAX_CURVE_POINTS || !cJSON_IsNumber(hz) || !hz->next ||
            (paired && hz->next->next))
            return false;
        lambda->curve_hz[at] = hz->valuedouble;
        if (!(hz->valuedouble > (at ? lambda->curve_hz[at - 1] : 0)) || isinf(hz->valuedouble) ||
            sz_param_number(param, hz->next, &lambda->curve_value[at], NULL))
            return false;
        if (!paired)
            item = hz->next;
    }
    return lambda->count > 0;
}

static sz_status set_lambda(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    sz_lambda lambda;
    memset(&lambda, 0, sizeof lambda);
    bool good = true;
    if (cJSON_IsString(value) && !strcasecmp(value->valuestring, "auto")) {
        lambda.mode = SZ_LAMBDA_AUTO;
    } else if (cJSON_IsArray(value)) {
        lambda.mode = SZ_LAMBDA_CURVE;
        good = read_curve(param, value, &lambda);
    } else {
        good = !sz_param_number(param, value, &lambda.value, NULL);
    }
    if (!good)
        return sz_param_refuse(param, value, error);
    memcpy(&((sz_design_settings *)group)->lambda, &lambda, sizeof lambda);
    return SZ_OK;
}

static cJSON *get_lambda(const sz_param *param, const void *group)
{
    (void)param;
    const sz_lambda *lambda = &((const sz_design_settings *)group)->lambda;
    if (lambda->mode == SZ_LAMBDA_AUTO)
        return cJSON_CreateString("auto");
    if (lambda->mode == SZ_LAMBDA_FIXED)
        return cJSON_CreateNumber(lambda->value);
    cJSON *curve = cJSON_CreateArray();
    for (int i = 0; curve && i < lambda->count; i++)
        curve = sz_value_append(
            curve, NULL,
            cJSON_CreateDoubleArray((double[]){lambda->curve_hz[i], lambda->curve_value[i]}, 2));
    return curve;
}

static sz_status set_rank(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    double rank = SZ_FULL_RANK;
    const bool full = cJSON_IsString(value) && !strcasecmp(value->valuestring, "full");
    if (!full && (sz_param_number(param, value, &rank, NULL) || rank != floor(rank)))
        return sz_param_refuse(param, value, error);
    ((sz_design_settings *)group)->rank = (int)rank;
    return SZ_OK;
}

static cJSON *get_rank(const sz_param *param, const void *group)
{
    (void)param;
    const int rank = ((const sz_design_settings *)group)->rank;
    return rank == SZ_FULL_RANK ? cJSON_CreateString("full") : cJSON_CreateNumber(rank);
}

static sz_status set_filter_set(const sz_param *param, void *group, const cJSON *value,
                                sz_error *error)
{
    sz_param text = *param;
    text.type = SZ_PARAM_TEXT;
    return sz_param_set_name(&text, group, value, error);
}

static cJSON *get_filter_set(const sz_param *param, const void *group)
{
    (void)param;
    return cJSON_CreateString(((const sz_design_settings *)group)->filter_set);
}

#define DESIGN(field) SZ_FIELD(sz_design_settings, field), .live = true
#define LAMBDA_RANGE .min = 1e-12, .max = 1e6

/* clang-format off */
const sz_param sz_design_params[] = {
    {"method", SZ_PARAM_CHOICE, DESIGN(method), .choice = sz_method_name, .initial = "\"wpm\"",
     .help = "How the filters are worked out."},
    {"lambda", SZ_PARAM_CUSTOM, DESIGN(lambda), LAMBDA_RANGE, .initial = "0.01",
     .set = set_lambda, .get = get_lambda,
     .allowed = "a number from 1e-12 to 1e6, \"auto\", or up to 32 pairs of (Hz, number) in rising "
                "order",
     .only_with = {SZ_IS_NOT("method", "ds file"), SZ_IS("target", "optimal")},
     .help = "Regularisation: more gives quieter, more robust filters and less contrast."},
    {"lambda_min", SZ_PARAM_NUMBER, DESIGN(lambda_min), LAMBDA_RANGE, .initial = "1e-4",
     .only_with = {SZ_IS("lambda", "auto")},
     .help = "The least that an automatic lambda may be."},
    {"max_gain_db", SZ_PARAM_NUMBER, DESIGN(max_gain_db), .min = -60, .max = 60, .unit = "dB",
     .initial = "0",
     .only_with = {SZ_IS("lambda", "auto"), SZ_IS("level", "hold")},
     .help = "The most gain that an automatic lambda, or level hold, may give any loudspeaker."},
    {"xi", SZ_PARAM_NUMBER, DESIGN(xi), .min = 1e-6, .max = 1, .initial = "0.9",
     .only_with = {SZ_IS("method", "wpm wpm-tv")},
     .help = "The weight of the bright zone's error. The dark zones' energy has the rest."},
    {"beta", SZ_PARAM_NUMBER, DESIGN(beta), .min = 0, .max = 1000, .initial = "0.2",
     .only_with = {SZ_IS("method", "wpm-tv")},
     .help = "For \"wpm-tv\": the weight on an even level across each dark zone."},
    {"rank", SZ_PARAM_CUSTOM, DESIGN(rank), .min = 1, .max = 1e9, .initial = "\"full\"",
     .set = set_rank, .get = get_rank, .allowed = "a whole number from 1, or \"full\"",
     .only_with = {SZ_IS("method", "vast vast-time")},
     .help = "For \"vast\" and \"vast-time\": how many eigenvectors are used. 1 gives the most "
             "contrast, and \"full\" the least error."},
    {"mu", SZ_PARAM_NUMBER, DESIGN(mu), .min = 0, .max = 1e6, .initial = "1",
     .only_with = {SZ_IS("method", "vast vast-time")},
     .help = "For \"vast\" and \"vast-time\": the weight of the dark zones against the bright "
             "zone's error."},
    {"target", SZ_PARAM_CHOICE, DESIGN(target), .choice = sz_target_name, .initial = "\"unit\"",
     .help = "The pressure wanted in the bright zone."},
    {"target_speaker", SZ_PARAM_INTEGER, DESIGN(target_speaker), .min = 1, .max = SZ_MAX_SPEAKERS,
     .initial = "1",
     .only_with = {SZ_IS("target", "speaker")},
     .help = "The loudspeaker whose own sound is the \"speaker\" target."},
    {"target_speakers", SZ_PARAM_INTEGER,
     SZ_LIST(sz_design_settings, target_speakers, target_speaker_count), .live = true, .min = 1,
     .max = SZ_MAX_SPEAKERS,
     .only_with = {SZ_IS("target", "speakers")},
     .help = "The loudspeakers that play in phase for the \"speakers\" target. An empty list means "
             "all that are not dead."},
    {"target_angle", SZ_PARAM_NUMBER, DESIGN(target_angle), .min = -360, .max = 360,
     .unit = "degrees", .initial = "90",
     .only_with = {SZ_IS("target", "plane"), SZ_IS("method", "synthesis")},
     .help = "Where the \"plane\" target's wave travels to, anticlockwise from +x. 90 is straight "
             "out from a line array."},
    {"target_position", SZ_PARAM_POINT, DESIGN(target_position), .min = -SZ_MAX_COORDINATE,
     .max = SZ_MAX_COORDINATE, .unit = "m", .initial = "[0, -1]",
     .only_with = {SZ_IS("target", "point")},
     .help = "The virtual source of the \"point\" target."},
    {"target_max_ild_db", SZ_PARAM_NUMBER, DESIGN(target_max_ild_db), .min = 0, .max = 120,
     .unit = "dB", .initial = "120",
     .only_with = {SZ_IS("target", "optimal")},
     .help = "The most level difference between the ears that the \"optimal\" target may choose."},
    {"target_max_ipd", SZ_PARAM_NUMBER, DESIGN(target_max_ipd), .min = 0, .max = 180,
     .unit = "degrees", .initial = "180",
     .only_with = {SZ_IS("target", "optimal")},
     .help = "The most phase difference between the ears that the \"optimal\" target may choose."},
    {"stereo_angle", SZ_PARAM_NUMBER, DESIGN(stereo_angle), .min = 0, .max = 90, .unit = "degrees",
     .initial = "30",
     .help = "How far to each side of a listener a stereo programme's virtual loudspeakers are."},
    {"stereo_image", SZ_PARAM_NUMBER, DESIGN(stereo_image), .min = 0, .max = 100, .initial = "1",
     .help = "How much a stereo programme's wrong differences between a head's ears count, up to "
             "1.5 kHz, against as much sound in a dark zone."},
    {"subarray", SZ_PARAM_CHOICE, DESIGN(subarray), .choice = subarray_name, .initial = "\"none\"",
     .only_with = {SZ_IS_NOT("method", "file")},
     .help = "Switches off the loudspeakers for which another listener is in the way."},
    {"subarray_offset", SZ_PARAM_INTEGER, DESIGN(subarray_offset), .min = -SZ_MAX_SPEAKERS,
     .max = SZ_MAX_SPEAKERS, .initial = "0",
     .only_with = {SZ_IS_NOT("subarray", "none")},
     .help = "How many more loudspeakers go off at each edge of the shadow; fewer if negative."},
    {"level", SZ_PARAM_CHOICE, DESIGN(level), .choice = level_name, .initial = "\"free\"",
     .only_with = {SZ_IS_NOT("method", "file")},
     .help = "With \"hold\", the bright level stays put when the subarray or lambda changes."},
    {"fit", SZ_PARAM_CHOICE, DESIGN(fit), .choice = fit_name, .initial = "\"cut\"",
     .only_with = {SZ_IS_NOT("method", "file")},
     .help = "\"cut\" shortens the ideal filters. \"exact\" finds the best ones of the given "
             "length and delay, for \"wpm\" and \"pm\"."},
    {"band", SZ_PARAM_INTERVAL, DESIGN(band), .min = 0, .max = 384000, .unit = "Hz",
     .initial = "[100, 20000]",
     .help = "The filters are flat inside it, fade smoothly to zero outside, and end at Nyquist."},
    {"uncertainty", SZ_PARAM_BOOL, DESIGN(uncertainty), .initial = "false",
     .help = "Also regularises by the variances stored with measured responses."},
    {"filters", SZ_PARAM_PATH, SZ_FIELD(sz_design_settings, filters), .reload = true,
     .only_with = {SZ_IS("method", "file")},
     .help = "For \"file\": the folder of the set \"default\", with <input>.wav for each input."},
    {"filter_set", SZ_PARAM_CUSTOM, DESIGN(filter_set), .initial = "\"default\"",
     .set = set_filter_set, .get = get_filter_set, .allowed = "the name of a set",
     .only_with = {SZ_IS("method", "file")},
     .help = "For \"file\": which of design.filter_sets plays. \"default\" is design.filters, or "
             "else the first."},
    {0},
};
/* clang-format on */
