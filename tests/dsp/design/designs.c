#include "tests/dsp/design/designs.h"

#include "dsp/base/cpu.h"

void test_set_all(sz_settings *settings, const char *assignments)
{
    while (*assignments) {
        const int length = (int)strcspn(assignments, " ");
        if (length)
            test_set(settings, "%.*s", length, assignments);
        assignments += length ? length : 1;
    }
}

sz_settings *test_scene(const char *assignments)
{
    sz_settings *settings = test_thesis(2);
    test_set_all(settings, assignments);
    return settings;
}

sz_filters *test_design(const sz_settings *settings, sz_designer_options options,
                        sz_design_report *report)
{
    const sz_scene *scene = &settings->scene;
    sz_designer *designer = sz_designer_new(sz_cpu_flags());
    sz_filters *filters = sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
    require(designer && filters, "out of memory");
    sz_designer_set_options(designer, options);
    sz_error error;
    assert_ok(sz_designer_run(designer, scene, NULL, filters, report, &error), error);
    sz_designer_free(designer);
    return filters;
}

double test_difference_db(const sz_filters *filters, const sz_filters *expected)
{
    double difference = 0, energy = 0;
    for (int zone = 0; zone < filters->inputs; zone++)
        for (int l = 0; l < filters->speakers; l++) {
            assert_int_equal(filters->on[zone][l], expected->on[zone][l]);
            const float *a = sz_filter(filters, zone, l), *b = sz_filter(expected, zone, l);
            for (int n = 0; n < filters->taps; n++) {
                difference += ((double)a[n] - b[n]) * ((double)a[n] - b[n]);
                energy += (double)b[n] * b[n];
            }
        }
    require(energy > 0 && isfinite(difference), "the filters are silent or not finite");
    return sz_db_from_energy(difference / energy);
}

double complex test_response(const sz_filters *filters, int zone, int speaker,
                             double cycles_per_tap)
{
    const double complex turn = cexp(-2 * M_PI * I * cycles_per_tap);
    double complex sum = 0;
    for (int n = filters->taps - 1; n >= 0; n--)
        sum = sum * turn + sz_filter(filters, zone, speaker)[n];
    return sum;
}
