/* The room, as a plain value. */
#pragma once

#include <stdbool.h>

#include "dsp/base/limits.h"
#include "dsp/base/maths.h"
#include "dsp/scene/responses.h"

enum {
    SZ_WALLS = 6, /* at low x, high x, low y and high y, then the floor and the ceiling */
    SZ_MAX_OCTAVES = 10,
    SZ_MAX_ORDER = 100,
    SZ_MAX_TAIL_POINTS = 8,
    SZ_MAX_LISTED_MICROPHONES = 512,
};

/* The share of the energy that each wall takes. With one octave it holds at every frequency. */
typedef struct {
    int octaves; /* 0 when none was given */
    double alpha[SZ_WALLS][SZ_MAX_OCTAVES];
} sz_absorption;

/* How long after the direct sound a response is kept: straight on log-log axes between rising
 * frequencies, and flat outside them. With no points, all of it is kept. */
typedef struct {
    int count;
    double hz[SZ_MAX_TAIL_POINTS], seconds[SZ_MAX_TAIL_POINTS];
} sz_tail;

typedef enum {
    SZ_AXIS_SAMPLE,
    SZ_AXIS_SPEAKER,
    SZ_AXIS_MICROPHONE,
    SZ_AXES
} sz_axis;

typedef struct {
    bool given; /* and not to be found from the responses */
    double seconds;
} sz_latency;

typedef enum {
    SZ_BETWEEN_NEAREST,
    SZ_BETWEEN_INTERPOLATE
} sz_between_rule;

/* How to read the file of responses. */
typedef struct {
    double rate; /* 0 when not given */
    sz_file_name pattern;
    sz_latency latency;
    int variable_count;
    char variables[SZ_MAX_VARIABLES][128];
    int axis_count;
    int axes[SZ_AXES]; /* sz_axis */
    int position_count;
    sz_point positions[SZ_MAX_LISTED_MICROPHONES];
    sz_tail tail;
} sz_reading;

typedef struct {
    int model; /* a row of the table of room models; 0 is "point" */
    double speed_of_sound;

    /* piston */
    double radius;
    sz_point aim;
    bool aimed; /* every loudspeaker faces `aim`, and not the way that its array does */

    /* ism and modal */
    sz_point size;   /* zero when not given */
    sz_point origin; /* of the array, from the room's corner */
    bool has_origin;
    double t60; /* 0 when the absorption is given instead */
    sz_absorption absorption;
    double lowest_octave; /* Hz, of the absorption */
    int order;
    double modal_limit; /* Hz */

    /* measured */
    char responses_path[SZ_PATH_SIZE];
    sz_reading reading;
    bool normalise;
    int between;                    /* sz_between_rule */
    double measured_speed_of_sound; /* of the air that they were measured in; 0 when unknown */
    double reach;                   /* how far from a control point its microphone may be */
    /* Loaded by the program before the first design, never changed, and outliving every scene. */
    const sz_responses *responses;
} sz_room_settings;

/* In dry air, at degrees Celsius, and back. */
static inline double sz_speed_of_sound(double celsius)
{
    return 331.3 * sqrt(1 + celsius / 273.15);
}

static inline double sz_air_temperature(double speed_of_sound)
{
    return 273.15 * (pow(speed_of_sound / 331.3, 2) - 1);
}
