#include "tools/daemon/qr_code.h"

#include <qrencode.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MARGIN = 4 /* modules, as the standard asks */
};

static bool is_dark(const QRcode *code, int x, int y)
{
    return x >= 0 && y >= 0 && x < code->width && y < code->width &&
           code->data[y * code->width + x] & 1;
}

static void draw(FILE *out, const char *text)
{
    /* A character holds two modules. It is black on white whatever the terminal's own colours. */
    static const char *const blocks[] = {" ", "▀", "▄", "█"};
    QRcode *code = QRcode_encodeString(text, 0, QR_ECLEVEL_L, QR_MODE_8, 1);
    for (int y = -MARGIN; code && y < code->width + MARGIN; y += 2) {
        fputs("\033[38;5;16;48;5;231m", out);
        for (int x = -MARGIN; x < code->width + MARGIN; x++)
            fputs(blocks[is_dark(code, x, y) + 2 * is_dark(code, x, y + 1)], out);
        fputs("\033[0m\n", out);
    }
    QRcode_free(code);
}

void sz_print_qr_code(int terminal, const char *text)
{
    char *drawing = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&drawing, &size);
    if (!out)
        return;
    draw(out, text);
    if (fclose(out) == 0) /* one write, so that no other thread's log line lands inside it */
        (void)!write(terminal, drawing, size);
    free(drawing);
}
