/* The web group. */
#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#include "control/params/sections.h"

#define WEB(field) SZ_FIELD(sz_web_settings, field)
#define FLOOR_RANGE .min = -SZ_MAX_COORDINATE, .max = SZ_MAX_COORDINATE, .unit = "m"
#define TOKEN_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

enum {
    SHORTEST_TOKEN = 12
};

bool sz_token_is_valid(const char *token)
{
    const size_t length = strlen(token);
    return length >= SHORTEST_TOKEN && length < SZ_WEB_TOKEN_SIZE &&
           strspn(token, TOKEN_CHARACTERS) == length;
}

static bool host_name_is_valid(const char *name)
{
    return name[0] && !name[strspn(name, TOKEN_CHARACTERS ".")];
}

static bool bind_is_valid(const char *bind)
{
    struct in6_addr address;
    return !strcasecmp(bind, "localhost") || inet_pton(AF_INET, bind, &address) == 1 ||
           inet_pton(AF_INET6, bind, &address) == 1;
}

static sz_status set_bind(const sz_param *param, void *web, const cJSON *value, sz_error *error)
{
    if (!cJSON_IsString(value) || !bind_is_valid(value->valuestring))
        return sz_param_refuse(param, value, error);
    return sz_param_store(param, web, value, error);
}

/* The refusal does not repeat a secret. */
static sz_status set_token(const sz_param *param, void *web, const cJSON *value, sz_error *error)
{
    if (!cJSON_IsString(value) || (value->valuestring[0] && !sz_token_is_valid(value->valuestring)))
        return sz_refuse(error, "must be %s", param->allowed);
    return sz_param_store(param, web, value, error);
}

static sz_status set_hosts(const sz_param *param, void *web, const cJSON *value, sz_error *error)
{
    const bool many = cJSON_IsArray(value);
    for (const cJSON *name = many ? value->child : value; name; name = many ? name->next : NULL)
        if (!cJSON_IsString(name) || !host_name_is_valid(name->valuestring))
            return sz_param_refuse(param, name, error);
    return sz_param_store(param, web, value, error);
}

/* clang-format off */
const sz_param sz_web_params[] = {
    {"bind", SZ_PARAM_TEXT, WEB(bind), .initial = "\"127.0.0.1\"", .set = set_bind,
     .allowed = "an IPv4 or IPv6 address of this machine, or \"0.0.0.0\" for all of them",
     .help = "Where to serve the page. Off loopback it needs a token."},
    {"port", SZ_PARAM_INTEGER, WEB(port), .min = 0, .max = 65535, .initial = "9080",
     .help = "The TCP port; 0 takes any free one."},
    {"token", SZ_PARAM_TEXT, WEB(token), .set = set_token, .secret = true,
     .allowed = "12 to 64 letters, digits, hyphens and underscores, in quotes",
     .help = "The secret in the page's link, asked for on loopback too. Without it the daemon "
             "makes one where needed, and keeps it beside the state file."},
    {"hosts", SZ_PARAM_TEXT, SZ_LIST(sz_web_settings, hosts, host_count), .set = set_hosts,
     .allowed = "up to 8 host names, such as \"lab.example.org\", with no port",
     .help = "More names by which browsers may reach this machine. The link uses the first."},
    {"floor_x", SZ_PARAM_INTERVAL, WEB(floor_x), FLOOR_RANGE,
     .help = "The range of x that the page and the plots show. By default it fits the scene."},
    {"floor_y", SZ_PARAM_INTERVAL, WEB(floor_y), FLOOR_RANGE,
     .help = "The range of y that the page and the plots show. By default it fits the scene."},
    {0},
};
/* clang-format on */
