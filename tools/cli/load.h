/* Loading for the commands that use the library, or treat measured responses their own way. */
#pragma once

#include "library/scene.h"
#include "tools/cli/command.h"

/* As sz_load, but gives the library's handle, which is ready and uses every core. */
sz_status sz_load_scene(const sz_arguments *arguments, soundzone_scene **scene, sz_error *error);

/* As sz_load, but shares the responses of `loaded` unless the config now asks for others. */
sz_status sz_load_again(const sz_arguments *arguments, const sz_settings *loaded,
                        sz_settings **settings, sz_error *error);

/* As sz_load, but the responses keep their latency unless room.latency gives one. */
sz_status sz_load_with_latency(const sz_arguments *arguments, sz_settings **settings,
                               sz_error *error);

/* What --judge and --judge-set give, unchecked, or NULL with neither. Unload it whatever the
 * status.
 */
sz_status sz_load_judge(const sz_arguments *arguments, const sz_settings *design,
                        sz_settings **judge, sz_error *error);

/* Prints what may be wrong with the responses, as the sz_load functions do themselves. */
void sz_warn_of_responses(const sz_settings *settings);
