/* The conversation with one page. */
#pragma once

#include "control/web/predictor.h"

/* What all sessions share. */
typedef struct {
    sz_hub *hub;
    sz_predictor *predictor;
    sz_floor floor; /* before it grows to hold a zone that has left it */
} sz_session_shared;

/* Returns when the channel has closed. Whatever it waits for, it holds no lock meanwhile. */
void sz_session_run(const sz_session_shared *shared, sz_channel *channel);
