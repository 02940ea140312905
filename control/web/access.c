#include "control/web/access.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

#include "dsp/base/limits.h"

#define DIGITS "0123456789"

enum {
    MADE_TOKEN = 20 /* of 5 bits each */
};

static sz_status make_token(char *token, sz_error *error)
{
    /* People type this on a tablet, so it has no capitals, and no i, l, o or u. */
    static const char alphabet[] = DIGITS "abcdefghjkmnpqrstvwxyz";
    unsigned char bytes[MADE_TOKEN];
    if (getentropy(bytes, sizeof bytes) != 0)
        return sz_fail(error, "cannot make a token for the page: %s", strerror(errno));
    for (int i = 0; i < MADE_TOKEN; i++)
        token[i] = alphabet[bytes[i] % (sizeof alphabet - 1)];
    token[MADE_TOKEN] = '\0';
    return SZ_OK;
}

static bool read_token(const char *path, char *token)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    const bool got = fgets(token, SZ_WEB_TOKEN_SIZE, file);
    fclose(file);
    token[got ? strcspn(token, "\r\n") : 0] = '\0';
    return sz_token_is_valid(token);
}

static sz_status keep_token(const char *path, const char *token, sz_error *error)
{
    unlink(path);
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    const bool kept = file >= 0 && dprintf(file, "%s\n", token) > 0 && fsync(file) == 0;
    const int cause = errno;
    if (file >= 0)
        close(file);
    if (!kept)
        return sz_fail(error, "cannot keep the page's token in %s: %s", path, strerror(cause));
    return SZ_OK;
}

static sz_status provide_token(char *token, const char *state_path, sz_error *error)
{
    char path[SZ_PATH_SIZE + 8];
    snprintf(path, sizeof path, "%s.token", state_path);
    if (state_path[0] && read_token(path, token))
        return SZ_OK;
    const sz_status status = make_token(token, error);
    return status == SZ_OK && state_path[0] ? keep_token(path, token, error) : status;
}

static bool read_bind(sz_access *access)
{
    char *bind = access->settings.bind;
    if (!strcasecmp(bind, "localhost"))
        snprintf(bind, sizeof access->settings.bind, "127.0.0.1");
    struct in_addr four;
    struct in6_addr six;
    if (inet_pton(AF_INET, bind, &four) == 1) {
        access->loopback = ntohl(four.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
        access->everywhere = four.s_addr == htonl(INADDR_ANY);
        return true;
    }
    if (inet_pton(AF_INET6, bind, &six) != 1)
        return false;
    access->ipv6 = true;
    access->loopback = IN6_IS_ADDR_LOOPBACK(&six);
    access->everywhere = IN6_IS_ADDR_UNSPECIFIED(&six);
    return true;
}

sz_status sz_access_init(sz_access *access, const sz_web_settings *settings, const char *state_path,
                         sz_error *error)
{
    *access = (sz_access){.settings = *settings};
    if (!read_bind(access))
        return sz_refuse(error, "web.bind: \"%s\" is not an IPv4 or IPv6 address", settings->bind);
    if (gethostname(access->machine, sizeof access->machine - 1) != 0)
        strcpy(access->machine, "localhost");
    if (access->loopback || settings->token[0])
        return SZ_OK;
    return provide_token(access->settings.token, state_path, error);
}

static bool is_own_name(const sz_access *access, const char *name)
{
    char local[SZ_WEB_HOST_SIZE + 8];
    snprintf(local, sizeof local, "%.*s.local", (int)strcspn(access->machine, "."),
             access->machine);
    for (int i = 0; i < access->settings.host_count; i++)
        if (!strcasecmp(name, access->settings.hosts[i]))
            return true;
    /* Anyone on the network can answer for a .local name, so there the token has to stand guard. */
    return !strcasecmp(name, "localhost") || !strcasecmp(name, access->machine) ||
           (access->settings.token[0] && !strcasecmp(name, local));
}

bool sz_access_host_ok(const sz_access *access, const char *host)
{
    if (!host)
        return false;
    const bool bracketed = host[0] == '[';
    const size_t length = strcspn(host + bracketed, bracketed ? "]" : ":");
    const char *rest = host + bracketed + length;
    if (length >= SZ_WEB_HOST_SIZE || (bracketed && *rest++ != ']'))
        return false;
    /* Any port will do, since a tunnel may have changed it. */
    if (*rest && (*rest != ':' || strlen(rest) > 6 || rest[1 + strspn(rest + 1, DIGITS)]))
        return false;
    char name[SZ_WEB_HOST_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)length, host + bracketed);
    struct in6_addr address;
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           (!bracketed && is_own_name(access, name));
}

bool sz_access_origin_ok(const char *origin, const char *host)
{
    if (!origin)
        return true;
    const size_t scheme = !strncmp(origin, "http://", 7)    ? 7
                          : !strncmp(origin, "https://", 8) ? 8
                                                            : 0;
    return host && scheme && !strcasecmp(origin + scheme, host);
}

bool sz_access_token_ok(const sz_access *access, const char *given)
{
    const char *token = access->settings.token;
    if (!token[0])
        return true;
    if (!given || strlen(given) != strlen(token))
        return false;
    /* The time taken does not tell how much of a guess was right. */
    unsigned difference = 0;
    for (size_t i = 0; token[i]; i++)
        difference |= (unsigned char)given[i] ^ (unsigned char)token[i];
    return difference == 0;
}

/* Leaves `name` alone on a machine with no network. */
static void find_outer_address(char *name, size_t size)
{
    struct ifaddrs *all;
    if (getifaddrs(&all) != 0)
        return;
    for (const struct ifaddrs *one = all; one; one = one->ifa_next)
        if (one->ifa_addr && one->ifa_addr->sa_family == AF_INET &&
            (one->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING) {
            inet_ntop(AF_INET, &((const struct sockaddr_in *)one->ifa_addr)->sin_addr, name, size);
            break;
        }
    freeifaddrs(all);
}

void sz_access_link(const sz_access *access, int port, char link[SZ_LINK_SIZE])
{
    const sz_web_settings *settings = &access->settings;
    char name[SZ_WEB_HOST_SIZE];
    if (settings->host_count > 0) {
        snprintf(name, sizeof name, "%s", settings->hosts[0]);
    } else if (access->everywhere) {
        snprintf(name, sizeof name, "%s", access->machine);
        find_outer_address(name, sizeof name);
    } else {
        snprintf(name, sizeof name, access->ipv6 ? "[%s]" : "%s", settings->bind);
    }
    snprintf(link, SZ_LINK_SIZE, "http://%s:%d/%s%s", name, port,
             settings->token[0] ? "?token=" : "", settings->token);
}
