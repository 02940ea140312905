/* Draws the errors of one trial. */
#include <stdlib.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/analysis/evaluation/spread_draws.h"
#include "dsp/base/random.h"

bool sz_conditions_are_random(const sz_conditions *conditions)
{
    return conditions->gain_error_db > 0 || conditions->phase_error_deg > 0 ||
           conditions->speaker_error_m > 0 || conditions->listener_error_m > 0 ||
           conditions->heading_error_deg > 0;
}

static sz_point draw_offset(sz_random *random, double deviation)
{
    sz_point offset;
    offset.x = deviation * sz_random_normal(random);
    offset.y = deviation * sz_random_normal(random);
    offset.z = deviation * sz_random_normal(random);
    return offset;
}

static sz_status warm(sz_room_settings *room, double change, sz_error *error)
{
    const double speed = sz_speed_of_sound(sz_air_temperature(room->speed_of_sound) + change);
    if (!(speed > room->speed_of_sound / 2))
        return sz_refuse(error, "a temperature change of %g K leaves no air to speak of", change);
    if (room->measured_speed_of_sound == 0)
        room->measured_speed_of_sound = room->speed_of_sound;
    room->speed_of_sound = speed;
    return SZ_OK;
}

static void draw_speakers(const sz_conditions *conditions, sz_random *random, sz_scene *scene,
                          sz_trial *trial)
{
    trial->mismatched = conditions->gain_error_db > 0 || conditions->phase_error_deg > 0;
    for (int speaker = 0; speaker < scene->array.count; speaker++) {
        const double db = conditions->gain_error_db * sz_random_normal(random);
        const double degrees = conditions->phase_error_deg * sz_random_normal(random);
        trial->gain[speaker] = sz_gain_from_db(db) * cexp(I * degrees * M_PI / 180);
        sz_point *position = &scene->array.position[speaker];
        *position = sz_room_confine(
            &scene->room, sz_add(*position, draw_offset(random, conditions->speaker_error_m)));
    }
}

static void draw_listeners(const sz_judging *judging, sz_random *random, int number,
                           sz_trial *trial)
{
    const sz_conditions *conditions = &judging->conditions;
    sz_point spread = {0};
    if (conditions->ears)
        spread = sz_spread_draw(conditions->seed, number, sz_conditions_trials(conditions));
    for (int zone = 0; zone < judging->judged.zone_count; zone++) {
        const sz_point draw = conditions->ears ? spread : draw_offset(random, 1);
        const double metres = conditions->listener_error_m;
        trial->shift[zone] = (sz_point){metres * draw.x, metres * draw.y, 0};
        trial->turn_deg[zone] = conditions->heading_error_deg * draw.z;
    }
}

sz_status sz_trial_draw(const sz_judging *judging, int number, sz_trial *trial, sz_error *error)
{
    const sz_conditions *conditions = &judging->conditions;
    sz_scene *scene = malloc(sizeof *scene);
    if (!scene)
        return sz_out_of_memory(error);
    *scene = judging->judged;
    sz_random random = {conditions->seed << 32 ^ (uint64_t)number};
    random.state = sz_random_bits(&random);
    draw_speakers(conditions, &random, scene, trial);
    draw_listeners(judging, &random, number, trial);

    const bool kept = trial->room && conditions->speaker_error_m == 0;
    trial->same_room = kept && !trial->mismatched;
    sz_status status = SZ_OK;
    if (!kept) {
        sz_room_free(trial->room);
        trial->room = NULL;
        if (conditions->temperature_change != 0)
            status = warm(&scene->room, conditions->temperature_change, error);
        if (status == SZ_OK)
            status = sz_scene_room(scene, &trial->room, error);
    }
    free(scene);
    return status;
}

static sz_point turned(sz_point offset, double radians)
{
    const double c = cos(radians), s = sin(radians);
    return (sz_point){c * offset.x - s * offset.y, s * offset.x + c * offset.y, offset.z};
}

sz_receiver sz_trial_receiver(const sz_judging *judging, const sz_trial *trial,
                              const sz_judged_point *point)
{
    sz_receiver receiver = point->receiver;
    const sz_conditions *conditions = &judging->conditions;
    if (!sz_point_moves(judging, point) ||
        (conditions->listener_error_m == 0 && conditions->heading_error_deg == 0))
        return receiver;
    const sz_region *region = &judging->judged.zones[point->zone].region;
    const double radians = trial->turn_deg[point->zone] * M_PI / 180;
    sz_point centre = sz_receiver_centre(&receiver);
    if (region->shape == SZ_SHAPE_EARS)
        centre = sz_add(region->position, turned(sz_subtract(centre, region->position), radians));
    centre = sz_room_confine(&judging->judged.room, sz_add(centre, trial->shift[point->zone]));
    receiver.ear = turned(receiver.ear, radians);
    receiver.position = sz_add(centre, receiver.ear);
    return receiver;
}
