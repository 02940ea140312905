/* The osc group. */
#include "control/params/peer.h"
#include "control/params/sections.h"

#define OSC(field) SZ_FIELD(sz_osc_settings, field)

sz_status sz_param_set_host(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    sz_peer peer;
    if (cJSON_IsString(value) && sz_peer_parse(value->valuestring, 0, &peer, error))
        return SZ_BAD_INPUT;
    return sz_param_store(param, group, value, error);
}

static sz_status check_network(const cJSON *value, sz_error *error)
{
    sz_network network;
    return cJSON_IsString(value) ? sz_network_parse(value->valuestring, &network, error) : SZ_OK;
}

sz_status sz_param_set_networks(const sz_param *param, void *group, const cJSON *value,
                                sz_error *error)
{
    sz_status status = check_network(value, error);
    for (const cJSON *item = value->child; item && !status; item = item->next)
        status = check_network(item, error);
    return status ? status : sz_param_store(param, group, value, error);
}

/* clang-format off */
const sz_param sz_osc_params[] = {
    {"bind", SZ_PARAM_TEXT, OSC(bind), .initial = "\"127.0.0.1\"", .set = sz_param_set_host,
     .allowed = "an IP address in quotes",
     .help = "The address of this computer on which to listen; \"0.0.0.0\" is all of them."},
    {"port", SZ_PARAM_INTEGER, OSC(port), .min = 0, .max = 65535, .initial = "9000",
     .help = "The UDP port. 0 takes any free one, which the log names."},
    {"allow", SZ_PARAM_TEXT, SZ_LIST(sz_osc_settings, allow, allow_count), .initial = "[]",
     .set = sz_param_set_networks,
     .help = "The other computers that may send, as addresses or networks such as "
             "\"192.168.1.0/24\". This computer always may."},
    {"reply_port", SZ_PARAM_INTEGER, OSC(reply_port), .min = 0, .max = 65535, .initial = "0",
     .help = "The port that replies go to; 0 is the sender's own."},
    {"subscription_s", SZ_PARAM_NUMBER, OSC(subscription_s), .min = 0.1, .max = 1e7, .unit = "s",
     .initial = "3600", .help = "A subscriber that sends nothing for this long is dropped."},
    {0},
};
/* clang-format on */
