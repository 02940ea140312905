#include "dsp/room/room.h"
#include "library/findings.h"
#include "library/json.h"

enum {
    JSON_VERSION = 1
};

const char *sz_findings_judged_room(const sz_findings *findings)
{
    const sz_scene *judge = findings->conditions.judge;
    return sz_room_model_name((judge ? judge : findings->scene)->room.model);
}

static void add_rounded(sz_json *json, cJSON *object, const char *name, double value)
{
    sz_json_number(json, object, name, round(value * 1e4) / 1e4 + 0.0);
}

static void add_decibels(sz_json *json, cJSON *object, const sz_band_result *band)
{
    add_rounded(json, object, "contrast_db", band->contrast_db);
    add_rounded(json, object, "level_db", band->level_db);
    add_rounded(json, object, "error_db", band->error_db);
    add_rounded(json, object, "effort_db", band->effort_db);
    add_rounded(json, object, "spread_db", band->spread_db);
}

static cJSON *band_json(sz_json *json, const sz_band_result *band, double ears_db,
                        const sz_band_conditioning *conditioning)
{
    cJSON *object = cJSON_CreateObject();
    const bool modal = conditioning->observable > 0;
    add_rounded(json, object, "centre_hz", band->centre_hz);
    add_rounded(json, object, "nominal_hz", sz_nominal_hz(band));
    add_rounded(json, object, "ears_contrast_db", ears_db);
    add_decibels(json, object, band);
    add_rounded(json, object, "condition_number", conditioning->condition_number);
    add_rounded(json, object, "observable_dof", modal ? conditioning->observable : (double)NAN);
    add_rounded(json, object, "controllable_dof", modal ? conditioning->controllable : (double)NAN);
    return object;
}

static void add_zones(sz_json *json, cJSON *object, const sz_scene *scene, int input,
                      const sz_programme_result *result)
{
    cJSON *zones = sz_json_add(json, object, "zones", cJSON_CreateArray());
    for (int zone = 0; zones && zone < scene->zone_count; zone++) {
        cJSON *entry = sz_json_add(json, zones, NULL, cJSON_CreateObject());
        sz_json_text(json, entry, "name", scene->zones[zone].name);
        sz_json_add(json, entry, "bright",
                    cJSON_CreateBool(sz_programme_serves(sz_scene_programme(scene, input), zone)));
        add_rounded(json, entry, "level_db", result->zone_level_db[zone]);
    }
}

static void add_ears(sz_json *json, cJSON *root, const sz_findings *findings)
{
    const sz_conditions *c = &findings->ears_conditions;
    cJSON *ears = sz_json_add(json, root, "ears", cJSON_CreateObject());
    sz_json_text(json, ears, "reason", findings->ears.reason.text);
    sz_json_number(json, ears, "listener_error_m", c->listener_error_m);
    sz_json_number(json, ears, "heading_error_deg", c->heading_error_deg);
    sz_json_number(json, ears, "temperature_change_k", c->temperature_change);
    sz_json_number(json, ears, "trials", sz_conditions_trials(c));
}

static cJSON *programme_json(sz_json *json, const sz_findings *findings, int input)
{
    const sz_programme_result *result = &findings->evaluation.programme[input];
    const sz_input_report *report = &findings->design.input[input];
    cJSON *object = cJSON_CreateObject();
    sz_json_text(json, object, "name", sz_scene_input(findings->scene, input).name);
    sz_json_text(json, object, "programme", sz_scene_programme(findings->scene, input)->name);
    sz_json_number(json, object, "speakers_on", report->speakers_on);
    sz_json_text(json, object, "warning", report->warning);
    add_rounded(json, object, "peak_gain_db", result->peak_gain_db);
    add_rounded(json, object, "worst_contrast_db", result->worst_contrast_db);
    cJSON *mean = sz_json_add(json, object, "mean", cJSON_CreateObject());
    add_rounded(json, mean, "from_hz", sz_nominal_hz(&result->band[result->mean_first]));
    add_rounded(json, mean, "to_hz", sz_nominal_hz(&result->band[result->mean_last]));
    add_rounded(json, mean, "ears_contrast_db", findings->ears.mean_db[input]);
    add_decibels(json, mean, &result->mean);
    add_zones(json, object, findings->scene, input, result);
    cJSON *bands = sz_json_add(json, object, "bands", cJSON_CreateArray());
    for (int b = 0; bands && b < result->band_count; b++)
        sz_json_add(json, bands, NULL,
                    band_json(json, &result->band[b],
                              sz_ears_band_db(&findings->ears, input, result->band[b].centre_hz),
                              &findings->conditioning.band[input][b]));
    return object;
}

sz_status sz_findings_report(const sz_findings *findings, soundzone_report **report,
                             sz_error *error)
{
    sz_json *json = &(sz_json){cJSON_CreateObject(), false};
    cJSON *root = json->root;
    sz_json_number(json, root, "version", JSON_VERSION);
    sz_json_text(json, root, "designed_room", sz_room_model_name(findings->scene->room.model));
    sz_json_text(json, root, "judged_room", sz_findings_judged_room(findings));
    sz_json_number(json, root, "trials", sz_conditions_trials(&findings->conditions));
    sz_json_text(json, root, "judged_at",
                 findings->conditions.ears      ? "ears"
                 : findings->conditions.between ? "between"
                                                : "points");
    add_ears(json, root, findings);
    cJSON *programmes = sz_json_add(json, root, "programmes", cJSON_CreateArray());
    for (int input = 0; programmes && input < sz_scene_inputs(findings->scene); input++)
        sz_json_add(json, programmes, NULL, programme_json(json, findings, input));
    return sz_json_finish(json, report, error);
}
