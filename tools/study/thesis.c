/* Köhne and Seindal: what RSES6 gains (section 5.5.1), and delay and sum (figure 2.7). */
#include "dsp/analysis/evaluation/evaluate.h"
#include "tools/study/study.h"

static sz_programme_result evaluate(sz_study *study)
{
    sz_evaluation evaluation = {0};
    sz_filters *filters = sz_study_design(study);
    if (study->status == SZ_OK)
        study->status = sz_evaluate(&study->settings.scene, filters, NULL, study->job, &evaluation,
                                    study->error);
    sz_filters_free(filters);
    return evaluation.programme[0];
}

static void subarray_gain(sz_study *study, int setup, double lambda, const char *published)
{
    sz_study_load(study, setup == 1 ? sz_conf_thesis_setup1 : sz_conf_thesis_setup2);
    sz_study_set(study, "design.lambda=%g", lambda);
    const sz_programme_result whole = evaluate(study);
    sz_study_set(study, "design.subarray=rses");
    sz_study_set(study, "design.subarray_offset=6");
    const sz_programme_result divided = evaluate(study);
    double best = -INFINITY;
    for (int b = 0; b < whole.band_count; b++) {
        const int number = sz_third_octave_number(whole.band[b].centre_hz);
        if (number >= SZ_MEAN_FIRST_BAND && number <= SZ_MEAN_LAST_BAND)
            best = fmax(best, divided.band[b].contrast_db - whole.band[b].contrast_db);
    }
    sz_study_report(study, best, published, "RSES6's best gain, setup %d, lambda %g", setup,
                    lambda);
}

static void delay_and_sum(sz_study *study)
{
    sz_study_load(study, "array = { line = { count = 29; spacing = 0.05; }; };"
                         "zones = ({ name = \"a\"; position = (0.75, 1.0); },"
                         "         { name = \"b\"; position = (-0.75, 1.0); dark_grid = 1; });"
                         "design = { xi = 1.0; lambda = 0.1; };");
    const double matched = sz_contrast_db(sz_study_at(study, 1000));
    sz_study_set(study, "design.method=ds");
    const double steered = sz_contrast_db(sz_study_at(study, 1000));
    sz_study_report(study, fabs(matched - steered), "1.1",
                    "contrast of ds against wpm with xi 1, 1 kHz");
}

void sz_study_thesis(sz_study *study)
{
    subarray_gain(study, 1, 0.1, "9, in its room");
    subarray_gain(study, 1, 0.01, "7, in its room");
    subarray_gain(study, 2, 0.1, "12, in its room");
    subarray_gain(study, 2, 0.01, "9, in its room");
    delay_and_sum(study);
}
