/* What the design tests share. Each call fails the test on a refusal. */
#pragma once

#include "dsp/design/designer.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

/* A small room with few images, around a short array, so that tests in it are quick. */
#define TEST_ROOM                                                                                  \
    "room.model=ism room.size=(4,3.5,2.5) room.origin=(2,0.6,1.2) room.t60=0.2 room.order=1"
#define TEST_SMALL "array.line.count=7 array.line.spacing=0.2 design.taps=512 design.delay=256"

#define TEST_HEADS                                                                                 \
    "zones.a.shape=head zones.b.shape=head tolerance.position=0.02 tolerance.heading=12 "          \
    "tolerance.temperature=1"

/* Several --set assignments with a space between. */
void test_set_all(sz_settings *settings, const char *assignments);

/* The thesis's setup 2 after some assignments. The caller frees it. */
sz_settings *test_scene(const char *assignments);

/* The caller frees the filters. `report` may be NULL. */
sz_filters *test_design(const sz_settings *settings, sz_designer_options options,
                        sz_design_report *report);

/* The energy of the difference over that of `expected`, in dB. */
double test_difference_db(const sz_filters *filters, const sz_filters *expected);

/* By a plain sum over the taps. */
double complex test_response(const sz_filters *filters, int zone, int speaker,
                             double cycles_per_tap);
