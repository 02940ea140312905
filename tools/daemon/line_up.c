/* soundzone line-up: a tracker's rotation and origin, from a marker held at loudspeakers. */
#include <stdio.h>
#include <stdlib.h>

#include "control/track/feed.h"
#include "engine/clock.h"
#include "tools/cli/command.h"

enum {
    MAX_PLACES = 16
};
/* A hand is steady within the first. A marker has left a place once it is beyond the second. */
static const double steady_m = 0.01, left_m = 0.1;
static const double most_miss_m = 0.05;

typedef struct {
    const sz_settings *settings;
    sz_feed *feed;
    int zone, count;
    double hold_s, timeout_s;
    int speakers[MAX_PLACES];
    sz_point seen[MAX_PLACES], known[MAX_PLACES];
} lining;

static sz_status read_speakers(lining *l, const sz_arguments *arguments, sz_error *error)
{
    const sz_array *array = &l->settings->scene.array;
    if (array->kind == SZ_ARRAY_UNPLACED)
        return sz_refuse(error, "array: the loudspeakers need positions to line up with");
    for (l->count = 0; l->count < sz_operand_count(arguments); l->count++) {
        char *end;
        const long number = strtol(sz_operand(arguments, l->count), &end, 10);
        if (*end || number < 1 || number > array->count)
            return sz_refuse(error, "\"%s\" is no loudspeaker; they are numbered from 1 to %d",
                             sz_operand(arguments, l->count), array->count);
        l->speakers[l->count] = (int)number;
        l->known[l->count] = array->position[number - 1];
    }
    /* Before anyone walks: the loudspeakers themselves have to give a rotation. */
    return sz_axes_fit(&(sz_axes){0}, l->known, l->known, l->count, (double[MAX_PLACES]){0}, error);
}

static sz_status choose_zone(lining *l, const char *name, sz_error *error)
{
    const sz_settings *settings = l->settings;
    if (!settings->tracker.protocol)
        return sz_refuse(error, "tracker.protocol: is required, to line a tracker up");
    l->zone = name ? sz_settings_find_zone(settings, name) : 0;
    while (!name && !settings->tracking[l->zone].id[0])
        l->zone++;
    if (l->zone < 0 || !settings->tracking[l->zone].id[0])
        return sz_refuse(error, "--zone: there is no tracked zone \"%s\"", name);
    return SZ_OK;
}

/* The mean of where the marker next stays for long enough, away from the last place. */
static sz_status await_place(lining *l, int place, sz_error *error)
{
    const double deadline = sz_now() + l->timeout_s;
    const char *id = l->settings->tracking[l->zone].id;
    sz_point sum = {0};
    int count = 0;
    double since = 0;
    sz_error_set(error, "nothing arrived on %s", sz_feed_name(l->feed).text);
    for (sz_tracker_packet packet;
         sz_now() < deadline && sz_feed_next(l->feed, -1, deadline, &packet);) {
        const sz_body *body = &packet.bodies[l->zone];
        const sz_point at = body->position;
        if (packet.problem.text[0])
            *error = packet.problem;
        else if (packet.other_ids[0] && !count)
            sz_error_set(error, "the tracker sends the ids %s, and not %s", packet.other_ids, id);
        if (!(packet.zones >> l->zone & 1))
            continue;
        const bool usable = !body->unseen && isfinite(sz_dot(at, at));
        sz_error_set(error, "%s",
                     usable ? "the marker did not stay still in a new place"
                            : "the tracker does not see the marker");
        if (!usable || (place && sz_distance(at, l->seen[place - 1]) < left_m))
            continue;
        if (!count || sz_distance(at, l->seen[place]) > steady_m) {
            sum = (sz_point){0};
            count = 0;
            since = packet.time;
        }
        sum = sz_add(sum, at);
        l->seen[place] = sz_scaled(sum, 1.0 / ++count);
        if (packet.time - since >= l->hold_s)
            return SZ_OK;
    }
    sz_error_prefix(error, "gave up on loudspeaker %d after %g s", l->speakers[place],
                    l->timeout_s);
    return SZ_FAILED;
}

static sz_status report(const lining *l, sz_error *error)
{
    sz_axes axes = l->settings->tracker.axes;
    double misses[MAX_PLACES], worst = 0;
    const sz_status status = sz_axes_fit(&axes, l->seen, l->known, l->count, misses, error);
    for (int i = 0; !status && i < l->count; i++) {
        fprintf(stderr, "loudspeaker %d: %.0f mm off\n", l->speakers[i], 1000 * misses[i]);
        worst = fmax(worst, misses[i]);
    }
    if (status)
        return status;
    if (worst > most_miss_m)
        return sz_refuse(error,
                         "the marker's places miss the loudspeakers by up to %.0f mm; check their "
                         "numbers and positions, tracker.up, and the tracker's unit",
                         1000 * worst);
    printf("up = \"%s\";\nrotation = %.2f;\norigin = (%.4f, %.4f, %.4f);\n",
           axes.up == SZ_UP_Y ? "y" : "z", axes.rotation, axes.origin.x, axes.origin.y,
           axes.origin.z);
    return SZ_OK;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL;
    sz_status status = sz_load(arguments, &settings, error);
    lining l = {.settings = settings, .hold_s = 3, .timeout_s = 120};
    if (!status)
        status = sz_option_number(arguments, "hold", 0.1, 60, &l.hold_s, error);
    if (!status)
        status = sz_option_number(arguments, "timeout", 0.1, 3600, &l.timeout_s, error);
    if (!status)
        status = choose_zone(&l, sz_option_text(arguments, "zone", NULL), error);
    if (!status)
        status = read_speakers(&l, arguments, error);
    if (!status)
        status = sz_feed_open(settings, &l.feed, error);
    for (int place = 0; !status && place < l.count; place++) {
        fprintf(stderr, "hold zone %s's marker still at loudspeaker %d, for %g s\n",
                settings->scene.zones[l.zone].name, l.speakers[place], l.hold_s);
        status = await_place(&l, place, error);
    }
    if (!status)
        status = report(&l, error);
    sz_feed_close(l.feed);
    sz_unload(settings);
    return status;
}

const sz_command sz_command_line_up = {
    .name = "line-up",
    .usage = "CONF SPEAKER SPEAKER...",
    .summary = "find a tracker's rotation and origin",
    .description =
        "Hold a tracked listener's marker at each of the numbered loudspeakers in turn. A place is "
        "taken once the marker has stayed still there, so be at the first loudspeaker, or keep the "
        "marker moving until you are. It prints the lines for CONF's tracker group. Stop "
        "soundzoned first, since it has the tracker's port.\n\n"
        "Example: soundzone line-up lab.conf 1 39",
    .options =
        (const sz_option[]){
            {"zone", 0, "NAME", "whose marker it is; by default the first tracked zone's"},
            {"hold", 0, "SECONDS", "how long the marker has to stay still; 3 by default"},
            {"timeout", 0, "SECONDS", "how long to wait for each place; 120 by default"},
            {0}},
    .takes_config = true,
    .min_operands = 2,
    .max_operands = MAX_PLACES,
    .run = run,
};
