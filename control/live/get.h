/* The answers to /get. */
#pragma once

#include "control/live/hub.h"

/* The messages, for the caller to delete, of each setting that an address or a pattern names, or of
 * one field of the status, as in /status/jack/xruns. */
sz_status sz_get(sz_hub *hub, const char *address, cJSON **messages, sz_error *error);
