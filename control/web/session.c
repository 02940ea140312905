#include "control/web/session.h"

#include <string.h>

#include "control/params/address.h"
#include "control/web/map_job.h"
#include "control/web/messages.h"
#include "engine/clock.h"

enum {
    TICK_MS = 8,
    MOST_PER_TICK = 8 /* requests */
};

static const double values_interval_s = 0.025, meters_interval_s = 0.08, status_interval_s = 0.25;

typedef struct {
    const sz_session_shared *shared;
    sz_channel *channel;
    sz_settings copies[2];
    sz_settings *told; /* what the page knows; NULL at first */
    uint64_t revision;
    cJSON *plan, *meters;
    sz_view view; /* with no programme while the page is not looking */
    sz_subscription subscription;
    double values_due, meters_due, status_due;
} session;

static void watch(session *page)
{
    sz_predictor_watch(page->shared->predictor, &page->subscription,
                       page->view.input[0] ? &page->view : NULL);
}

/* Takes `message`, and keeps it in *last. */
static void tell_if_new(session *page, cJSON **last, cJSON *message)
{
    if (!cJSON_Compare(message, *last, true))
        sz_channel_send_json(page->channel, cJSON_Duplicate(message, true));
    cJSON_Delete(*last);
    *last = message;
}

static void tell_meters(session *page)
{
    sz_meters meters;
    sz_hub_meters(page->shared->hub, &meters);
    const sz_scene *scene = &page->told->scene;
    tell_if_new(page, &page->meters,
                sz_message_meters(&meters, sz_scene_inputs(scene), scene->array.count));
}

static void tell_plan(session *page, const sz_scene *scene)
{
    page->view.floor = sz_floor_with_zones(page->shared->floor, scene);
    tell_if_new(page, &page->plan, sz_message_plan(scene, page->view.floor));
    watch(page);
}

static void tell_values(session *page)
{
    if (page->told && sz_hub_revision(page->shared->hub) == page->revision)
        return;
    sz_settings *now = &page->copies[page->told == page->copies];
    page->revision = sz_hub_settings(page->shared->hub, now);
    tell_plan(page, &now->scene);
    sz_channel_send_json(
        page->channel, sz_message_with("values", "messages", sz_address_changes(page->told, now)));
    page->told = now;
}

static bool is_due(double *due, double interval)
{
    const double now = sz_now();
    if (now < *due)
        return false;
    *due = now + interval;
    return true;
}

static void tell_news(session *page)
{
    sz_hub *hub = page->shared->hub;
    if (is_due(&page->values_due, values_interval_s))
        tell_values(page);
    if (is_due(&page->status_due, status_interval_s))
        sz_channel_send_json(page->channel,
                             sz_message_with("status", "status", sz_hub_status(hub)));
    if (page->view.input[0] && is_due(&page->meters_due, meters_interval_s))
        tell_meters(page);
    sz_predictor_deliver(page->shared->predictor, &page->subscription, page->channel);
}

static const cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static sz_status obey_set(session *page, const cJSON *request, const char **address,
                          sz_error *error)
{
    const cJSON *messages = member(request, "messages");
    if (!cJSON_IsArray(messages))
        return sz_refuse(error,
                         "\"messages\" must be a list of {\"address\": ..., \"args\": [...]}");
    const sz_status status =
        sz_hub_apply(page->shared->hub, sz_channel_sender(page->channel), messages, address, error);
    /* The new values go first, so that a page which trusts the answer never shows old ones. */
    tell_values(page);
    return status;
}

static sz_status obey_view(session *page, const cJSON *request, sz_error *error)
{
    const char *programme = cJSON_GetStringValue(member(request, "programme"));
    const double hz = cJSON_GetNumberValue(member(request, "band_hz"));
    if (programme && sz_view_find_input(&page->told->scene, programme) < 0)
        return sz_refuse(error, "\"programme\" must be the name of an input");
    if (programme && !(hz >= 1 && hz <= 1e6))
        return sz_refuse(error, "\"band_hz\" must be a frequency in Hz");
    strncpy(page->view.input, programme ? programme : "", sizeof page->view.input - 1);
    page->view.band_hz = programme ? sz_nominal_hz(hz) : 0;
    watch(page);
    return SZ_OK;
}

static sz_status obey(session *page, const cJSON *request, const char **address, sz_error *error)
{
    const char *type = cJSON_GetStringValue(member(request, "type"));
    if (type && !strcmp(type, "set"))
        return obey_set(page, request, address, error);
    if (type && !strcmp(type, "view"))
        return obey_view(page, request, error);
    return sz_refuse(error,
                     "a message must be a JSON object whose \"type\" is \"set\" or \"view\"");
}

static void answer(session *page, const cJSON *request)
{
    const char *address = NULL;
    sz_error error;
    const sz_status status = obey(page, request, &address, &error);
    cJSON *reply = sz_message(status == SZ_OK ? "done" : "error");
    if (cJSON_IsNumber(member(request, "id")))
        cJSON_AddNumberToObject(reply, "id", member(request, "id")->valuedouble);
    if (status != SZ_OK) {
        cJSON_AddStringToObject(reply, "address", address ? address : "");
        cJSON_AddStringToObject(reply, "reason", error.text);
    }
    sz_channel_send_json(page->channel, reply);
}

void sz_session_run(const sz_session_shared *shared, sz_channel *channel)
{
    session *page = &(session){.shared = shared, .channel = channel};
    sz_channel_send_json(channel, sz_message_hello());
    tell_values(page);
    double tick_due = 0;
    int answered = 0;
    for (;;) {
        const bool open = sz_channel_is_open(channel);
        if (is_due(&tick_due, TICK_MS * 1e-3)) {
            answered = 0;
            if (sz_channel_is_ready(channel))
                tell_news(page);
        }
        if (answered == MOST_PER_TICK) {
            sz_sleep(sz_poll_timeout(tick_due) * 1e-3);
            continue;
        }
        sz_request request;
        if (sz_channel_receive(channel, open ? tick_due : 0, &request)) {
            answer(page, request.json);
            sz_hub_end_mutes(page->shared->hub, request.mutes);
            cJSON_Delete(request.json);
            answered++;
        } else if (!open) {
            break;
        }
    }
    sz_predictor_watch(shared->predictor, &page->subscription, NULL);
    cJSON_Delete(page->plan);
    cJSON_Delete(page->meters);
}
