#include "formats/responses/stored_array.h"

#include <stdio.h>

enum {
    SHORTEST_LIKELY = 128 /* samples; fewer, with more microphones than that, is a mix-up */
};

void sz_stored_add_axis(sz_stored_array *array, size_t size)
{
    if (array->rank == 0)
        array->count = (double)(array->size[1] = array->size[2] = 1);
    if (array->rank < SZ_AXES)
        array->size[array->rank] = size;
    array->rank++;
    array->count *= (double)size;
}

sz_status sz_stored_measure(const sz_stored_array *array, const sz_responses_request *request,
                            size_t along[SZ_AXES], sz_error *error)
{
    const sz_reading *reading = request->reading;
    const size_t *size = array->size;
    char name[SZ_STORED_NAME_SIZE + 2] = "its array";
    if (array->name[0])
        snprintf(name, sizeof name, "\"%s\"", array->name);
    if (!(array->count > 0))
        return sz_refuse(error, "%s is empty", name);
    if ((double)size[0] * (double)size[1] * (double)size[2] != array->count)
        return sz_refuse(error, "%s has %d axes, but responses have at most three", name,
                         array->rank);
    if (reading->axis_count < (size[2] > 1 ? 3 : sz_min(array->rank, 2)))
        return sz_refuse(error,
                         "%s is %zu x %zu x %zu: say which axis is which in room.axes, such as "
                         "(\"sample\", \"speaker\", \"microphone\")",
                         name, size[0], size[1], size[2]);
    along[0] = along[1] = along[2] = 1;
    for (int i = 0; i < reading->axis_count; i++)
        along[reading->axes[i]] = size[i];
    if (along[SZ_AXIS_SPEAKER] != (size_t)request->speakers)
        return sz_refuse(error,
                         "%s is %zu x %zu x %zu, which by room.axes is %zu loudspeakers, but the "
                         "array has %d",
                         name, size[0], size[1], size[2], along[SZ_AXIS_SPEAKER],
                         request->speakers);
    if (along[SZ_AXIS_SAMPLE] < SHORTEST_LIKELY &&
        along[SZ_AXIS_SAMPLE] < along[SZ_AXIS_MICROPHONE])
        return sz_refuse(error,
                         "%s is %zu x %zu x %zu, which by room.axes is %zu microphones with only "
                         "%zu samples each: are those two swapped?",
                         name, size[0], size[1], size[2], along[SZ_AXIS_MICROPHONE],
                         along[SZ_AXIS_SAMPLE]);
    return SZ_OK;
}

sz_stored_cursor sz_stored_start(const sz_stored_array *array, const sz_reading *reading,
                                 sz_responses *responses, int first_microphone)
{
    const size_t step[SZ_AXES] = {
        [SZ_AXIS_SAMPLE] = 1,
        [SZ_AXIS_SPEAKER] = responses->length,
        [SZ_AXIS_MICROPHONE] = (size_t)responses->length * responses->speakers,
    };
    sz_stored_cursor cursor = {.to = sz_response(responses, first_microphone, 0)};
    for (int i = 0; i < SZ_AXES; i++) {
        const int pace = array->row_major ? SZ_AXES - 1 - i : i;
        cursor.size[pace] = array->size[i];
        cursor.stride[pace] = i < reading->axis_count ? step[reading->axes[i]] : 0;
    }
    return cursor;
}
