/* Responses from the arrays of a MAT file, which say nothing of their own axes or rate. */
#include "formats/responses/formats.h"
#include "formats/responses/mat_file.h"

enum {
    SHORTEST_LIKELY = 128 /* samples; fewer, with more microphones than that, is a mix-up */
};

/* The array's size along each sz_axis. */
typedef struct {
    size_t along[SZ_AXES];
} extent;

static sz_status measure(const sz_mat_array *array, const sz_reading *reading, int speakers,
                         extent *found, sz_error *error)
{
    const size_t *size = array->size;
    if (reading->axis_count < (size[2] > 1 ? 3 : 2))
        return sz_refuse(error,
                         "\"%s\" is %zu x %zu x %zu: say which axis is which in room.axes, such "
                         "as (\"sample\", \"speaker\", \"microphone\")",
                         array->name, size[0], size[1], size[2]);
    *found = (extent){{1, 1, 1}};
    for (int i = 0; i < reading->axis_count; i++)
        found->along[reading->axes[i]] = size[i];
    const size_t *along = found->along;
    if (along[SZ_AXIS_SPEAKER] != (size_t)speakers)
        return sz_refuse(error,
                         "\"%s\" is %zu x %zu x %zu, which by room.axes is %zu loudspeakers, but "
                         "the array has %d",
                         array->name, size[0], size[1], size[2], along[SZ_AXIS_SPEAKER], speakers);
    if (along[SZ_AXIS_SAMPLE] < SHORTEST_LIKELY &&
        along[SZ_AXIS_SAMPLE] < along[SZ_AXIS_MICROPHONE])
        return sz_refuse(error,
                         "\"%s\" is %zu x %zu x %zu, which by room.axes is %zu microphones with "
                         "only %zu samples each: are those two swapped?",
                         array->name, size[0], size[1], size[2], along[SZ_AXIS_MICROPHONE],
                         along[SZ_AXIS_SAMPLE]);
    return SZ_OK;
}

static sz_status copy(mat_t *file, sz_mat_array *array, const sz_reading *reading,
                      int first_microphone, sz_responses *responses, sz_error *error)
{
    const size_t step[SZ_AXES] = {
        [SZ_AXIS_SAMPLE] = 1,
        [SZ_AXIS_SPEAKER] = responses->length,
        [SZ_AXIS_MICROPHONE] = (size_t)responses->length * responses->speakers,
    };
    size_t stride[3] = {0};
    for (int i = 0; i < reading->axis_count; i++)
        stride[i] = step[reading->axes[i]];
    return sz_mat_copy(file, array, sz_response(responses, first_microphone, 0), stride, error);
}

/* Finds every array, and the size of the set that holds them all. */
static sz_status survey(mat_t *file, const sz_reading *reading, int speakers, sz_mat_array *arrays,
                        int *microphones, extent *whole, sz_error *error)
{
    for (int i = 0; i < sz_max(reading->variable_count, 1); i++) {
        extent own;
        sz_status status = sz_mat_find(file, reading->variable_count ? reading->variables[i] : NULL,
                                       &arrays[i], error);
        if (status == SZ_OK)
            status = measure(&arrays[i], reading, speakers, &own, error);
        if (status != SZ_OK)
            return status;
        microphones[i] = (int)own.along[SZ_AXIS_MICROPHONE];
        whole->along[SZ_AXIS_MICROPHONE] += own.along[SZ_AXIS_MICROPHONE];
        if (own.along[SZ_AXIS_SAMPLE] > whole->along[SZ_AXIS_SAMPLE])
            whole->along[SZ_AXIS_SAMPLE] = own.along[SZ_AXIS_SAMPLE];
    }
    if (reading->rate <= 0)
        return sz_refuse(error, "a MAT file does not state its rate: give it in room.sample_rate");
    return SZ_OK;
}

sz_status sz_mat_read(const char *path, const sz_reading *reading, int speakers,
                      sz_responses **responses, int microphones[SZ_MAX_VARIABLES], sz_error *error)
{
    sz_mat_array arrays[SZ_MAX_VARIABLES] = {0};
    extent whole = {0};
    mat_t *file;
    *responses = NULL;
    sz_status status = sz_mat_open(path, &file, error);
    if (status == SZ_OK)
        status = survey(file, reading, speakers, arrays, microphones, &whole, error);
    if (status == SZ_OK)
        status =
            sz_responses_make(speakers, (double)whole.along[SZ_AXIS_MICROPHONE],
                              (double)whole.along[SZ_AXIS_SAMPLE], reading->rate, responses, error);
    for (int i = 0, first = 0; i < sz_max(reading->variable_count, 1); i++) {
        if (status == SZ_OK) {
            status = copy(file, &arrays[i], reading, first, *responses, error);
            first += microphones[i];
        }
        sz_mat_release(&arrays[i]);
    }
    if (file)
        Mat_Close(file);
    if (status != SZ_OK) {
        sz_error_prefix(error, "%s", path);
        sz_responses_free(*responses);
        *responses = NULL;
    }
    return status;
}
