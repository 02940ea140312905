/* The sections of the parameter table. Each comment names the struct that its params point into. */
#pragma once

#include "control/params/param.h"

extern const sz_param sz_audio_params[];           /* sz_settings */
extern const sz_param sz_array_params[];           /* sz_settings */
extern const sz_param sz_zone_params[];            /* sz_zone */
extern const sz_param sz_tolerance_params[];       /* sz_tolerance */
extern const sz_param sz_programme_params[];       /* sz_programme */
extern const sz_param sz_programme_zones_params[]; /* sz_zone_names */
extern const sz_param sz_fader_params[];           /* sz_fader */
extern const sz_param sz_room_params[];            /* sz_room_settings */
extern const sz_param sz_design_params[];          /* sz_design_settings; at most 64 params */
extern const sz_param sz_filter_params[];          /* sz_settings */
extern const sz_param sz_osc_params[];             /* sz_osc_settings */
extern const sz_param sz_pad_params[];             /* sz_pad_settings */
extern const sz_param sz_web_params[];             /* sz_web_settings */
extern const sz_param sz_tracker_params[];         /* sz_tracker_settings */
extern const sz_param sz_zone_tracking_params[];   /* sz_zone_tracking */
extern const sz_param sz_top_params[];             /* sz_settings */

/* The hook of the name, which is the first row of a zone and of a programme. */
sz_status sz_param_set_name(const sz_param *param, void *group, const cJSON *value,
                            sz_error *error);

/* NULL past the last. */
const char *sz_channels_name(int index);

/* `set` hooks for an IP address, and for an allow-list. */
sz_status sz_param_set_host(const sz_param *param, void *group, const cJSON *value,
                            sz_error *error);
sz_status sz_param_set_networks(const sz_param *param, void *group, const cJSON *value,
                                sz_error *error);

/* The part of sz_settings_check that is about the tracker. */
sz_status sz_tracker_check(const sz_settings *settings, sz_error *error);

/* Positions stay within this many metres of the origin on each axis. */
#define SZ_MAX_COORDINATE 1000
