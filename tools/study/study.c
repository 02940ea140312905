#include "tools/study/study.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "control/config/config.h"

void sz_study_load(sz_study *study, const char *config)
{
    if (study->status == SZ_OK)
        study->status =
            sz_config_parse(&study->settings, study->paper, config, strlen(config), study->error);
}

void sz_study_set(sz_study *study, const char *format, ...)
{
    char assignment[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(assignment, sizeof assignment, format, arguments);
    va_end(arguments);
    if (study->status == SZ_OK)
        study->status = sz_config_assign(&study->settings, assignment, study->error);
}

void sz_study_report(sz_study *study, double ours_db, const char *published,
                     const char *quantity_format, ...)
{
    char quantity[256];
    va_list arguments;
    va_start(arguments, quantity_format);
    vsnprintf(quantity, sizeof quantity, quantity_format, arguments);
    va_end(arguments);
    cJSON *row = cJSON_CreateObject();
    cJSON_AddItemToArray(study->rows, row);
    cJSON_AddStringToObject(row, "paper", study->paper);
    cJSON_AddStringToObject(row, "quantity", quantity);
    cJSON_AddNumberToObject(row, "ours_db", ours_db);
    cJSON_AddStringToObject(row, "published", published);
}

sz_filters *sz_study_design(sz_study *study)
{
    sz_filters *filters = NULL;
    if (study->status == SZ_OK)
        study->status = sz_design(&study->settings.scene, study->job, &filters, NULL, study->error);
    return filters;
}

sz_bin_energies sz_study_at(sz_study *study, double hz)
{
    sz_bin_energies energies = {0};
    if (study->status == SZ_OK)
        study->status = sz_energies_at(&study->settings.scene, 0, hz, &energies, study->error);
    return energies;
}
