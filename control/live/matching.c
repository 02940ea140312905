#include "control/live/matching.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/evaluate.h"
#include "dsp/base/maths.h"
#include "dsp/design/designer.h"
#include "engine/audio/rise.h"
#include "engine/clock.h"

struct sz_matching {
    sz_settings sides[2];
    int zone;
    sz_wake news;
    pthread_t thread;
    atomic_bool cancelled, done;
    sz_evaluation evaluation;
    sz_match match;
};

typedef struct {
    double design_s, energy;
    double filter_levels[SZ_MAX_INPUTS];
} findings;

static bool is_cancelled(void *context)
{
    return ((sz_matching *)context)->cancelled;
}

static double energy_gain(const sz_fader *fader)
{
    return fader->mute || fader->gain_db <= SZ_SILENT_DB ? 0 : pow(10, fader->gain_db / 10);
}

/* For unrelated sounds of one level in all inputs. */
static double energy_at_ears(const sz_settings *side, const sz_evaluation *evaluation, int zone)
{
    double sum = 0;
    for (int input = 0; input < sz_scene_inputs(&side->scene); input++)
        sum += energy_gain(&side->mix.programme[sz_scene_input(&side->scene, input).programme]) *
               pow(10, evaluation->programme[input].zone_level_db[zone] / 10);
    return sum * energy_gain(&(sz_fader){side->mix.master.gain_db, false});
}

/* The first side's trims are taken to make the loudspeakers as the room's model has them. */
static sz_status trim_by_difference(const sz_scene *first, const sz_scene *scene,
                                    sz_filters *filters, sz_error *error)
{
    sz_scene *difference = malloc(sizeof *difference);
    if (!difference)
        return sz_out_of_memory(error);
    memcpy(difference, scene, sizeof *scene);
    for (int l = 0; l < scene->array.count; l++) {
        const sz_trim from = first->array.trim[l], to = scene->array.trim[l];
        difference->array.trim[l] = (sz_trim){
            to.gain_db - from.gain_db, to.delay_ms - from.delay_ms, to.inverted != from.inverted};
    }
    const sz_status status = sz_filters_trim(filters, difference, error);
    free(difference);
    return status;
}

static sz_status examine(sz_matching *self, const sz_settings *side, findings *found,
                         sz_error *error)
{
    const sz_job job = {.context = self, .cancelled = is_cancelled};
    const sz_conditions ears = {
        .judge = &self->sides[0].scene, .ears = true, .mean_bands_only = true, .no_targets = true};
    sz_filters *filters = NULL;
    const double start = sz_now();
    sz_status status = sz_design(&side->scene, &job, &filters, NULL, error);
    found->design_s = sz_now() - start;
    if (status == SZ_OK)
        status = trim_by_difference(&self->sides[0].scene, &side->scene, filters, error);
    for (int input = 0; status == SZ_OK && input < filters->inputs; input++)
        found->filter_levels[input] = sz_rise_level(filters, input);
    if (status == SZ_OK && self->zone >= 0)
        status = sz_evaluate(&side->scene, filters, &ears, &job, &self->evaluation, error);
    if (status == SZ_OK && self->zone >= 0) {
        found->energy = energy_at_ears(side, &self->evaluation, self->zone);
        if (!(found->energy > 0))
            status = sz_refuse(error, "it is silent, so its loudness cannot be matched");
    }
    sz_filters_free(filters);
    return status;
}

static double switch_time(const sz_settings sides[2], const findings found[2])
{
    static const double margin_s = 0.1, rise_s = 1.1, may_rise_db = 9;
    bool rises = false;
    for (int input = 0; input < sz_scene_inputs(&sides[0].scene); input++)
        rises |= fabs(20 * log10(found[0].filter_levels[input] / found[1].filter_levels[input])) >
                 may_rise_db;
    const double filter_s = fmax(sides[0].scene.taps, sides[1].scene.taps) / sides[0].scene.rate;
    const double fade_s = fmax(sides[0].mix.fade_ms, sides[0].mix.move_fade_ms) / 1000;
    return 2 * (fmax(found[0].design_s, found[1].design_s) + fade_s + filter_s) + margin_s +
           (rises ? rise_s : 0);
}

static void *run(void *argument)
{
    sz_matching *self = argument;
    sz_match *match = &self->match;
    pthread_setname_np(pthread_self(), "sz-matching");
    findings found[2] = {0};
    sz_status status = SZ_OK;
    for (int side = 0; side < 2 && status == SZ_OK; side++) {
        sz_error error = {""};
        status = examine(self, &self->sides[side], &found[side], &error);
        if (status != SZ_OK)
            sz_error_set(&match->error, "the %s preset: %s", side ? "second" : "first", error.text);
    }
    for (int side = 0; status == SZ_OK && self->zone >= 0 && side < 2; side++)
        match->gain_db[side] = fmin(10 * log10(found[!side].energy / found[side].energy), 0);
    match->switch_s = switch_time(self->sides, found);
    self->done = true;
    sz_wake_raise(self->news);
    return NULL;
}

sz_status sz_matching_start(const sz_settings sides[2], int zone, sz_wake news,
                            sz_matching **matching, sz_error *error)
{
    sz_matching *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    memcpy(self->sides, sides, sizeof self->sides);
    self->zone = zone;
    self->news = news;
    if (pthread_create(&self->thread, NULL, run, self) != 0) {
        free(self);
        return sz_fail(error, "cannot start a thread");
    }
    *matching = self;
    return SZ_OK;
}

bool sz_matching_result(const sz_matching *matching, sz_match *match)
{
    const bool done = matching->done;
    if (done)
        *match = matching->match;
    return done;
}

void sz_matching_free(sz_matching *matching)
{
    if (!matching)
        return;
    matching->cancelled = true;
    pthread_join(matching->thread, NULL);
    free(matching);
}
