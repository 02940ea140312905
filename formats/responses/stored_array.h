/* Responses from an array of numbers, whose axes are what room.axes says. */
#pragma once

#include "formats/responses/read.h"

enum {
    SZ_STORED_NAME_SIZE = 128
};

typedef struct {
    char name[SZ_STORED_NAME_SIZE]; /* empty when the file holds nothing else */
    int rank;
    size_t size[SZ_AXES]; /* 1 along any axis that the file leaves out */
    double count;         /* of its elements, along all its axes */
    bool row_major;       /* the last index runs fastest, and not the first */
} sz_stored_array;

void sz_stored_add_axis(sz_stored_array *array, size_t size);

/* Its size along each sz_axis. Refuses a shape that does not fit the request. */
sz_status sz_stored_measure(const sz_stored_array *array, const sz_responses_request *request,
                            size_t along[SZ_AXES], sz_error *error);

/* Takes a measured array's elements in the order in which they are stored. */
typedef struct {
    float *to;
    size_t size[SZ_AXES], stride[SZ_AXES], at[SZ_AXES]; /* the fastest axis first */
} sz_stored_cursor;

sz_stored_cursor sz_stored_start(const sz_stored_array *array, const sz_reading *reading,
                                 sz_responses *responses, int first_microphone);

static inline void sz_stored_put(sz_stored_cursor *cursor, double value)
{
    const size_t *stride = cursor->stride;
    size_t *at = cursor->at;
    cursor->to[at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2]] = (float)value;
    for (int i = 0; i < SZ_AXES && ++at[i] == cursor->size[i]; i++)
        at[i] = 0;
}
