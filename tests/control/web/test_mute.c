/* The page's server on a real hub and a loopback socket. The test runs the audio periods itself. */
#include <arpa/inet.h>
#include <stdio.h>
#include <unistd.h>

#include "control/live/hub_inside.h"
#include "control/web/web.h"
#include "engine/client.h"
#include "engine/clock.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

enum {
    PERIOD = 128
};

#define SET(address, argument)                                                                     \
    "{\"type\":\"set\",\"messages\":[{\"address\":\"" address "\",\"args\":[" argument "]}]}"

static bool becomes(sz_hub *hub, bool audible)
{
    for (const double deadline = sz_now() + 10; sz_now() < deadline; sz_sleep(1e-4)) {
        float in[PERIOD], out[2][PERIOD] = {0};
        for (int n = 0; n < PERIOD; n++)
            in[n] = n % 16 < 8 ? 0.1f : -0.1f;
        sz_gate_process(sz_player_gate(hub->engine.player), PERIOD, (const float *[]){in, in},
                        (float *[]){out[0], out[1]}, 2);
        if ((out[0][0] != 0 || out[0][1] != 0) == audible)
            return true;
    }
    return false;
}

static void send_bytes(int page, const void *bytes, size_t size)
{
    assert_int_equal(send(page, bytes, size, MSG_NOSIGNAL), size);
}

static int open_page(const sz_web *web)
{
    const struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons(strtol(strrchr(sz_web_link(web), ':') + 1, NULL, 10)),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const int page = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(connect(page, (const struct sockaddr *)&address, sizeof address), 0);
    static const char handshake[] =
        "GET /ws HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: c2l4dGVlbiBieXRlcyBvaw==\r\n\r\n";
    send_bytes(page, handshake, strlen(handshake));
    char status[13] = {0};
    assert_int_equal(recv(page, status, 12, MSG_WAITALL), 12);
    assert_string_equal(status, "HTTP/1.1 101");
    return page;
}

static void send_text(int page, const char *text)
{
    const unsigned char header[6] = {0x81, 0x80 | strlen(text)}; /* masked with zeros */
    send_bytes(page, header, sizeof header);
    send_bytes(page, text, strlen(text));
}

static void a_mute_passes_the_hubs_lock_and_the_requests_that_wait_for_it(void **state)
{
    (void)state;
    sz_settings *config = test_settings(
        "array = { line = { count = 2; spacing = 0.1; }; }; design = { taps = 256; delay = 64; };\n"
        "zones = ({ name = \"a\"; position = (0.25, 1.5); }, { name = \"b\"; position = (0, 1); });"
        "web = { port = 0; };\n");
    sz_hub *hub;
    sz_web *web;
    sz_error error;
    assert_ok(sz_hub_start(config, config, NULL, &hub, &error), error);
    assert_ok(sz_web_start(hub, &config->web, &web, &error), error);
    sz_redesign_set_rate(hub->engine.redesign, 48000);
    sz_player_set_format(hub->engine.player, PERIOD, 48000, false);
    assert_true(becomes(hub, true));

    pthread_mutex_lock(&hub->lock);
    const int page = open_page(web);
    send_text(page, SET("/zone/a/x", "0.5"));
    send_text(page, SET("/master/mute", "false"));
    send_text(page, SET("/master/mute", "true"));
    const bool silenced = becomes(hub, false);
    pthread_mutex_unlock(&hub->lock);
    assert_true(silenced);
    send_text(page, SET("/master/mute", "false"));
    assert_true(becomes(hub, true));

    close(page);
    sz_web_stop(web);
    sz_player_set_format(hub->engine.player, 0, 0, false); /* nobody would play the fade-out */
    sz_hub_stop(hub);
    free(config);
}

int main(void)
{
    char server[64];
    snprintf(server, sizeof server, "soundzone-test-absent-%d", getpid());
    setenv("JACK_DEFAULT_SERVER", server, 1);
    sz_client_silence_library();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mute_passes_the_hubs_lock_and_the_requests_that_wait_for_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
