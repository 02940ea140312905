/* Between microphones part of the reverberant sound is unknown. No design can have cancelled it,
 * so it counts on the dark side. */
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/memory.h"

/* The mean reverberant energy round a zone, for the inputs that are dark in it. */
static sz_status find_reverberant(const sz_judging *judging, sz_trial *trial, int zone,
                                  unsigned inputs, sz_error *error)
{
    sz_judging *round = malloc(sizeof *round);
    sz_point_energy *energies = sz_alloc(SZ_DIFFUSE_RECEIVERS, sizeof *energies);
    sz_status status = round && energies ? SZ_OK : sz_out_of_memory(error);
    if (round && energies) {
        sz_receiver receivers[SZ_DIFFUSE_RECEIVERS];
        *round = *judging;
        round->point_count = sz_room_diffuse_receivers(
            trial->room, judging->judged.zones[zone].region.position, receivers);
        for (int i = 0; i < round->point_count; i++)
            round->points[i] = (sz_judged_point){receivers[i], zone, 0, inputs, SZ_BOTH_EARS};
        round->conditions.listener_error_m = round->conditions.heading_error_deg = 0;
        sz_filter_energy filters[SZ_MAX_INPUTS];
        status = sz_trial_energies(round, trial, energies, filters, error);
        memset(trial->reverberant[zone], 0, sizeof trial->reverberant[zone]);
        for (int i = 0; i < round->point_count; i++)
            for (int input = 0; input < judging->inputs; input++)
                for (int b = 0; b < judging->band_count[input]; b++)
                    trial->reverberant[zone][input][b] +=
                        energies[i].pressure[input][b] / round->point_count;
    }
    free(round);
    free(energies);
    return status;
}

static bool add_at_point(const sz_judging *judging, const sz_trial *trial,
                         const sz_judged_point *point, sz_point_energy *energy)
{
    const sz_receiver receiver = sz_trial_receiver(judging, trial, point);
    for (int input = 0; input < judging->inputs; input++)
        for (int b = 0; sz_counts_for(point->dark, input) && b < judging->band_count[input]; b++) {
            const sz_band *band = &judging->bands[input][b];
            const double share =
                sz_room_unknown_share(trial->room, &receiver, (band->low_hz + band->high_hz) / 2);
            if (isnan(share))
                return false;
            energy->pressure[input][b] += share * trial->reverberant[point->zone][input][b];
        }
    return true;
}

sz_status sz_trial_add_unknown(const sz_judging *judging, sz_trial *trial, sz_point_energy *points,
                               sz_error *error)
{
    const sz_scene *scene = &judging->judged;
    sz_status status = SZ_OK;
    for (int zone = 0; zone < scene->zone_count && status == SZ_OK; zone++) {
        unsigned inputs = 0;
        for (int i = 0; i < judging->point_count; i++)
            inputs |= judging->points[i].zone == zone ? judging->points[i].dark : 0;
        if (!inputs || !sz_room_interpolates(&scene->room, &scene->zones[zone].region))
            continue;
        if (!trial->same_room)
            status = find_reverberant(judging, trial, zone, inputs, error);
        for (int i = 0; i < judging->point_count && status == SZ_OK; i++)
            if (judging->points[i].zone == zone &&
                !add_at_point(judging, trial, &judging->points[i], &points[i]))
                status = sz_out_of_memory(error);
    }
    return status;
}
